#!/usr/bin/env node
// Every running DuckDB query holds a thread of libuv's pool, and with the default of four they would
// hold up the fsync behind each acknowledgement. The size is read when the pool is first used, which
// loading an ES module does. So this one file is CommonJS.
process.env.UV_THREADPOOL_SIZE ??= '24';

void import('./main.js');

import { createReadStream, createWriteStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';
import { buildCli } from '../../scripts/build-cli.ts';
import { eventually, spawnLakelet, startServer } from '../support/server.ts';
import type { Benchmark } from './harness.ts';
import { megabytes, whole } from './report.ts';

const FILE_BYTES = 1e9;
const MAX_PEAK_BYTES = 500e6;
const PATIENCE_MS = 30 * 60_000;

/** Imports 1 GB of JSON lines, with a SIGKILL halfway, and exports it again. It runs once, and needs Linux. */
export const importBenchmark: Benchmark = async ({ folder }) => {
  await buildCli();
  const file = join(folder, 'events.jsonl');
  const exported = join(folder, 'exported.jsonl.gz');
  const events = await writeEvents(file);
  const server = await startServer({ dataDir: join(folder, 'data') });
  const table = [['Step', 'Seconds', 'Peak of the command', 'Peak of the server so far']];

  async function step(name: string, args: string[], killWhen?: () => Promise<unknown>) {
    const startedAt = performance.now();
    const { child, ended } = spawnLakelet([...args, '--stream', 'events', '--endpoint', server.url], {
      LAKELET_STATE_DIR: join(folder, 'state'),
    });
    let peak = 0;
    const watch = setInterval(() => (peak = Math.max(peak, peakOf(child.pid))), 100);
    if (killWhen) await Promise.race([killWhen().then(() => child.kill('SIGKILL')), ended]);
    const { status, signal, stderr } = await ended;
    clearInterval(watch);
    if (killWhen ? signal !== 'SIGKILL' : status !== 0)
      throw new Error(`${name} ended with ${status}: ${stderr}`);
    const seconds = (performance.now() - startedAt) / 1000;
    await server.drained(PATIENCE_MS);
    table.push([name, whole(seconds), megabytes(peak), megabytes(peakOf(server.child.pid))]);
    return peak;
  }

  // From the table's log, since a query would add DuckDB to the server's memory.
  async function isHalfStored() {
    await setTimeout(1000);
    const { files = [] } = await (await server.request('/api/v1/logstream/events/export')).json();
    return files.reduce((sum, { rows }) => sum + rows, 0) >= events / 2;
  }

  try {
    const args = ['import', file, '--time-field', 'time'];
    const peak = Math.max(
      await step('Import, killed halfway', args, () =>
        eventually(isHalfStored, 'half of the rows', PATIENCE_MS),
      ),
      await step('Import, run again', args),
    );
    await step('Export', ['export', '--output', exported]);
    const [[rows, distinct]] = (await server.query('SELECT count(*), count(DISTINCT n) FROM events')).rows;
    const lines = await countLines(exported);
    return {
      title: `Importing and exporting ${megabytes(FILE_BYTES)} of JSON lines, which is ${whole(events)} events`,
      table,
      targets: [
        {
          description: `The importer stays under ${megabytes(MAX_PEAK_BYTES)}`,
          found: megabytes(peak),
          isMet: peak > 0 && peak < MAX_PEAK_BYTES,
        },
        {
          description: 'Each event is stored once',
          found: `${whole(rows)} rows, ${whole(distinct)} different`,
          isMet: rows === events && distinct === events,
        },
        { description: 'The export has as many', found: `${whole(lines)} lines`, isMet: lines === events },
      ],
    };
  } finally {
    await server.stop();
  }
};

/** A web server's log over about ten days. Returns the number of events. */
async function writeEvents(path: string) {
  let n = 0;
  const next = () => {
    const noise = Math.imul(++n, 0x9e3779b1) >>> 0;
    return `${JSON.stringify({
      n,
      time: new Date(Date.UTC(2024, 0, 1) + n * 250).toISOString(),
      level: noise % 50 === 0 ? 'error' : 'info',
      message: `Served item ${noise % 100_000} from the cache of region ${noise % 7} to session ${noise.toString(36)}`,
      http: { method: 'GET', path: `/items/${noise % 100_000}`, status: noise % 50 === 0 ? 500 : 200 },
      duration_ms: (noise % 9973) / 8 + 0.0625,
      host: `web-${noise % 40}`,
      tags: ['shop', `v${noise % 3}`],
    })}\n`;
  };
  await pipeline(function* () {
    for (let bytes = 0; bytes < FILE_BYTES; ) {
      const block = Array.from({ length: 1000 }, next).join('');
      bytes += block.length;
      yield block;
    }
  }, createWriteStream(path));
  return n;
}

async function countLines(path: string) {
  let lines = 0;
  for await (const block of createReadStream(path).pipe(createGunzip()))
    for (let at = block.indexOf(10); at >= 0; at = block.indexOf(10, at + 1)) lines++;
  return lines;
}

/** The largest resident size that a process has had, or 0 once it has ended. */
function peakOf(pid: number) {
  try {
    return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) * 1024;
  } catch {
    return 0;
  }
}

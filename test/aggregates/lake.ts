import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { aggregateCompanions } from '../../shared/aggregates/aggregate-companions.ts';
import { identify } from '../../shared/auth/identity.ts';
import { putCompanions } from '../../shared/companions/store-companions.ts';
import { fileSourceOf } from '../../shared/duckdb/file-source.ts';
import { openDuckDb } from '../../shared/duckdb/open-duckdb.ts';
import { aggregateLimits } from '../../shared/limits.ts';
import { DuckDbEngine } from '../../shared/query/duckdb-engine.ts';
import { planQuery } from '../../shared/query/plan-query.ts';
import { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { formatStatistics } from '../../shared/table/statistics.ts';
import { Tables } from '../../shared/table/tables.ts';
import { readStatistics } from '../../shared/upkeep/read-statistics.ts';
import { folderStore, temporaryFolder } from '../query/lake.ts';

export const SECOND = 1_000_000_000n;
export const MINUTE = 60n * SECOND;
export const HOUR = 60n * MINUTE;
/** Berlin's clocks go forward an hour after it. */
export const MIDNIGHT = BigInt(Date.UTC(2026, 2, 29)) * 1_000_000n;

const pick = (salt: number, ...values: string[]) =>
  `[${values.join(', ')}][1 + CAST(hash(i, ${salt}) % ${values.length} AS BIGINT)]`;
const service = `${pick(1, "'cart'", "'cart'", "'shop'", "'pay'", 'NULL')} AS service_name`;

/** DuckDB SQL for the other columns of row `i`. Values are eighths, so that they add up alike in any order. */
const columnsOf = {
  logs: `${service}, ${pick(2, "'INFO'", "'INFO'", "'ERROR'", 'NULL')} AS severity_text,
    CAST(${pick(3, '9', '17', '0')} AS BIGINT) AS severity_number, md5(i::VARCHAR) AS body`,
  traces: `${service}, ${pick(2, "'GET'", "'POST'")} AS operation_name, ${pick(3, "'server'", "'client'")} AS span_kind,
    ${pick(4, "'ok'", "'unset'", "'error'")} AS status_code, ${pick(5, 'NULL', 'md5(i::VARCHAR)')} AS parent_span_id,
    CAST(if(i % 50 = 0, i % 3, exp(12 + hash(i, 6) % 8000 / 1000)) AS BIGINT) AS duration_ns`,
  metrics: `${service}, ${pick(2, "'cpu'", "'queue'", "'latency'")} AS metric_name, 'gauge' AS metric_type,
    ${pick(3, 'true', 'NULL')} AS is_monotonic, (i % 7)::VARCHAR AS series_id,
    if(metric_name = 'latency' OR i % 9 = 0, NULL, (CAST(hash(i, 4) % 4000 AS BIGINT) - 1000) / 8) AS value`,
};

export interface FileRecipe {
  from: bigint;
  span: bigint;
  rows?: number;
  /** The bucket width of its aggregates, whatever their size. Without it the file has none. */
  seconds?: number;
  /** DuckDB SQL in place of the usual columns. */
  columns?: string;
}

/** Streams whose files, and whose aggregates' bucket widths, a test lays out itself. */
export async function openLake() {
  const folder = await temporaryFolder();
  const store = await folderStore(folder.path);
  const lake = {
    streams: new StreamRegistry(store),
    tables: new Tables(store),
    files: fileSourceOf(store, {}),
  };
  const engine = new DuckDbEngine({ store });
  const instance = await openDuckDb({ folders: [folder.path], setupSql: ['SET threads = 1'] });
  const connection = await instance.connect();
  const path = join(folder.path, 'rows.parquet');
  let written = 0;

  /** A quarter of the rows lie on a minute, or a nanosecond or millisecond from one. */
  async function source(
    signal,
    { from, span, rows = 1500, columns = columnsOf[signal] }: FileRecipe,
    stream = signal,
  ) {
    const { schema } = await lake.tables.of(await lake.streams.ensure(stream, signal)).refresh();
    const any = `${from} + CAST(hash(i) % ${span} AS BIGINT)`;
    const near = `(${any}) // ${5n * MINUTE} * ${5n * MINUTE} + ${pick(9, '0', '1', '-1', '999999', '1000000', `${MINUTE}`)}`;
    const time = `least(greatest(if(i % 4 = 0, ${near}, ${any}), ${from}), ${from + span - 1n})`;
    await connection.run(`COPY (SELECT ${time} AS p_time_ns, epoch_ms(p_time_ns // 1000000)::TIMESTAMPTZ AS p_timestamp,
      ${columns} FROM range(${written}, ${written + rows}) t(i)) TO '${path}' (COMPRESSION zstd)`);
    written += rows;
    const bytes = await readFile(path);
    const outputPath = join(folder.path, 'companion');
    return { connection, signal, schema, path, outputPath, bytes, size: bytes.length, rowCount: rows };
  }

  /** Tells the builder that the file is just too small for each narrower width. */
  async function buildAt(kind, file, seconds: number, size = 1e12) {
    if (kind.name === 'timeline' || kind.name === 'hourly-latency') return kind.build({ ...file, size });
    const content = await kind.build({ ...file, size, rowCount: 1e9 });
    if (!content || content.note === String(seconds)) return content;
    return buildAt(kind, file, seconds, (content.bytes.length - 1) / aggregateLimits.maxByteShare[kind.name]);
  }

  async function write(signal, recipes: FileRecipe[], stream = signal) {
    const table = lake.tables.of(await lake.streams.ensure(stream, signal));
    const add = [];
    for (const recipe of recipes) {
      const file = await source(signal, recipe, stream);
      const day = new Date(Number(recipe.from / 1_000_000n)).toISOString().slice(0, 10);
      const name = `p_date=${day}/${randomUUID()}.parquet`;
      await store.putIfAbsent(table.folder + name, file.bytes);
      const built = [];
      for (const kind of aggregateCompanions.filter(
        ({ signals }) => recipe.seconds && signals.includes(signal),
      ))
        built.push({ format: kind, content: await buildAt(kind, file, recipe.seconds) });
      add.push({
        path: name,
        partitionValues: { p_date: day },
        size: file.size,
        modifiedAt: Date.now(),
        stats: formatStatistics(await readStatistics(connection, path, file.schema)),
        tags: await putCompanions(store, table.folder, name, built),
      });
    }
    await table.commit(({ schema }) => ({ operation: 'WRITE', dataChange: true, schema, add }));
    return add.map((file) => ({ ...file, key: table.folder + file.path }));
  }

  function plan(sql: string, request = {}) {
    const limits = {
      maxRows: 100_000,
      maxBytes: 2 ** 28,
      now: Number((MIDNIGHT + 3n * HOUR) / 1_000_000n) + 12_345,
    };
    return planQuery(lake, identify({ id: 'admin', role: 'admin' }), { sql, ...limits, ...request });
  }

  /** Never falls back to the plain plan, which would hide a failure. */
  async function rows(planned) {
    return (await (await engine.start({ ...planned, aggregates: undefined })).wait(60_000)).rows;
  }

  async function close() {
    await engine.close();
    connection.closeSync();
    instance.closeSync();
    await folder.remove();
  }

  return { ...lake, store, engine, source, write, plan, rows, close };
}

/** Six hours around midnight, in files of every bucket width and of none, some of which overlap. */
export const mixedFiles: FileRecipe[] = [
  { from: MIDNIGHT - 3n * HOUR + 17n * SECOND, span: 2n * HOUR, seconds: 3600 },
  { from: MIDNIGHT - 90n * MINUTE, span: 90n * MINUTE, seconds: 60, rows: 9000 },
  { from: MIDNIGHT, span: 47n * MINUTE + 5n, seconds: 60 },
  { from: MIDNIGHT + 31n * MINUTE + 7n, span: 2n * HOUR, seconds: 300 },
  { from: MIDNIGHT + 10n * MINUTE, span: 170n * MINUTE, rows: 400 },
  { from: MIDNIGHT + 150n * MINUTE + 30n * SECOND, span: 29n * MINUTE, seconds: 60 },
];

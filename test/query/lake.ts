import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { createRouter } from '../../functions/http/router.ts';
import { queryRoutes } from '../../functions/routes/query.ts';
import { identify } from '../../shared/auth/identity.ts';
import { dataFolder, prepareDataFolder } from '../../shared/local/data-folder.ts';
import { FolderStore } from '../../shared/local/folder-store.ts';
import { silentMonitor } from '../../shared/monitor.ts';
import { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { statisticsColumns } from '../../shared/table/built-in-columns.ts';
import { formatStatistics } from '../../shared/table/statistics.ts';
import { Tables } from '../../shared/table/tables.ts';

const parquetTypes = { string: 'STRING', int: 'INT64', double: 'DOUBLE', timestamp: 'TIMESTAMP' };
const typesOfValues = { string: 'string', bigint: 'int', number: 'double' };

export async function temporaryFolder() {
  const path = await mkdtemp(join(tmpdir(), 'lakelet-query-'));
  return { path, remove: () => rm(path, { recursive: true, force: true }) };
}

export async function folderStore(path: string) {
  const folder = dataFolder(path);
  await prepareDataFolder(folder);
  return new FolderStore(folder);
}

export function ns(time: string) {
  return BigInt(Date.parse(time)) * 1_000_000n;
}

/** Log streams whose files a test lays out itself, written by another Parquet library than the writer's. */
export function lakeIn(store) {
  const streams = new StreamRegistry(store);
  const tables = new Tables(store);

  /** Commits one file for each list of rows. A file's rows share a day, and each has `p_time_ns`. */
  async function write(name: string, ...files: Record<string, unknown>[][]) {
    const table = tables.of(await streams.ensure(name, 'logs'));
    const { schema } = await table.refresh();
    const columns = [...schema.columns];
    const add = [];
    for (const given of files) {
      const rows = given.map((row) => ({ ...row, p_timestamp: Number(row.p_time_ns / 1_000_000n) }));
      for (const [key, value] of rows.flatMap(Object.entries)) {
        if (value === null || columns.some((column) => column.name === key)) continue;
        const type = typesOfValues[typeof value];
        columns.push({ name: key, type, key: { scope: 'record', path: [key], name: key } });
      }
      const held = columns
        .filter((column) => rows.some((row) => column.name in row))
        .map((column) => ({ ...column, values: rows.map((row) => row[column.name] ?? null) }));
      const bytes = encode(held);
      const day = new Date(rows[0].p_timestamp).toISOString().slice(0, 10);
      const path = `p_date=${day}/${randomUUID()}.parquet`;
      await store.putIfAbsent(table.folder + path, bytes);
      const stats = statistics(held, rows.length);
      add.push({ path, partitionValues: { p_date: day }, size: bytes.length, modifiedAt: Date.now(), stats });
    }
    await table.commit(() => ({ operation: 'WRITE', dataChange: true, schema: { ...schema, columns }, add }));
    return add.map((file) => ({ ...file, key: table.folder + file.path }));
  }

  return { store, streams, tables, write };
}

function encode(columns) {
  const columnData = columns.map(({ name, type, values }) => ({
    name,
    type: parquetTypes[type],
    data: type === 'timestamp' ? values.map((ms) => new Date(ms)) : values,
  }));
  return new Uint8Array(parquetWriteBuffer({ columnData }));
}

function statistics(columns, rowCount) {
  const order = (a, b) =>
    typeof a === 'string' ? Buffer.compare(Buffer.from(a), Buffer.from(b)) : Number(a - b);
  const bounds = columns
    .filter(({ name }) => statisticsColumns.has(name))
    .map(({ name, values }) => {
      const sorted = values.filter((value) => value !== null).sort(order);
      return [name, { nullCount: rowCount - sorted.length, min: sorted[0], max: sorted.at(-1) }];
    });
  return formatStatistics({ rowCount, columns: new Map(bounds) });
}

/** Calls the query routes in this process. A key is a caller's name, and `guest` may use only `logs`. */
export function apiOf(service) {
  const authenticate = async (id = 'admin') =>
    identify({ id, role: 'admin', streams: id === 'guest' ? ['logs'] : undefined });
  const handle = createRouter(queryRoutes(service), authenticate, silentMonitor);

  async function call(method, path, body, { signal = new AbortController().signal, ...headers } = {}) {
    const sent = body instanceof Uint8Array || typeof body === 'string' ? body : JSON.stringify(body ?? {});
    const readBody = async () => Buffer.from(sent);
    const response = await handle({ method, path, query: new URLSearchParams(), headers, signal, readBody });
    const bytes = Buffer.from(response.body);
    const json = response.headers['content-type'] === 'application/json' ? JSON.parse(bytes.toString()) : {};
    return { ...json, state: json.status, status: response.status, headers: response.headers, bytes };
  }

  return {
    post: (body, headers?) => call('POST', '/api/v1/query', body, headers),
    explain: async (body) => JSON.parse((await call('POST', '/api/v1/query/explain', body)).bytes),
    poll: (id, headers?) => call('GET', `/api/v1/query/${id}`, undefined, headers),
    cancel: (id, headers?) => call('DELETE', `/api/v1/query/${id}`, undefined, headers),
  };
}

/** A plan that gives an engine `sql` as it is. Of the columns' `types`, only `varchar`, `json` and `number` matter. */
export function rawPlan(sql: string, types = ['any'], limits = {}) {
  const columns = types.map((type, index) => ({
    name: `c${index}`,
    type,
    isJson: type === 'json',
    isNumberText: type === 'number',
  }));
  const shape = { columns, maxRows: 1_000_000, maxBytes: 2 ** 28, ...limits };
  return { print: () => sql, shape, streams: [], fileSizes: new Map() };
}

/** Takes hours, in Athena's dialect. */
export const endlessSql = `SELECT sum(a * b + c) FROM ${['a', 'b', 'c']
  .map((name) => `UNNEST(sequence(1, 10000)) AS t${name}(${name})`)
  .join(' CROSS JOIN ')}`;

import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { parquetMetadata } from 'hyparquet';
import { Ingestor } from '../../shared/ingest/ingestor.ts';
import { silentMonitor } from '../../shared/monitor.ts';
import { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { Tables } from '../../shared/table/tables.ts';
import { createWriter } from '../../shared/writer/writer.ts';
import { ManualClock } from '../support/manual-clock.ts';
import { MemoryStore } from '../support/memory-store.ts';

export const NOON_NS = 1_768_392_000_000_000_000n;
export const DAY_NS = 86_400_000_000_000n;

export const attributes = (values: object) =>
  Object.entries(values).map(([key, value]) => ({
    key,
    value: typeof value === 'number' ? { intValue: value } : { stringValue: value },
  }));

export const record = (body: string, values = {}, time = NOON_NS) => ({
  timeUnixNano: String(time),
  body: { stringValue: body },
  attributes: attributes(values),
});

/** Ingest and writers on one store in memory, with the queue in the test's hands. */
export function writerScene() {
  const clock = new ManualClock();
  const store = new MemoryStore(clock);
  const streams = new StreamRegistry(store, clock);

  async function batchOf(logRecords: object[], { stream = 'logs', resource = {} } = {}) {
    let payload: Uint8Array = new Uint8Array();
    const send = async (sent: Uint8Array) => {
      payload = sent;
    };
    const request = {
      resourceLogs: [{ resource: { attributes: attributes(resource) }, scopeLogs: [{ logRecords }] }],
    };
    const ingestor = new Ingestor({ streams, queue: { send }, monitor: silentMonitor, clock });
    await ingestor.acceptOtlp({
      signal: 'logs',
      stream,
      encoding: 'json',
      body: Buffer.from(JSON.stringify(request)),
    });
    return payload;
  }

  function newWriter(catalog?) {
    const consume = createWriter({
      store,
      tables: new Tables(store, { clock }),
      monitor: silentMonitor,
      clock,
      catalog,
    });
    return (...payloads: Uint8Array[]) =>
      consume(payloads.map((payload, index) => ({ id: String(index), read: async () => payload })));
  }

  async function table(name = 'logs') {
    const delta = new Tables(store, { clock }).of(
      await new StreamRegistry(store, clock).settle(name, 'logs'),
    );
    const snapshot = await delta.refresh();
    const files = [...snapshot.files.values()].map((file) => ({
      ...file,
      bytes: store.objects.get(delta.folder + file.path)?.bytes ?? new Uint8Array(),
    }));
    return { ...snapshot, files };
  }

  /** Runs SQL in which `rows` is the table's files, as DuckDB reads them. */
  async function select(sql: string, name = 'logs') {
    const folder = await mkdtemp(join(tmpdir(), 'lakelet-'));
    const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
    try {
      for (const [index, { bytes }] of (await table(name)).files.entries())
        await writeFile(join(folder, `${index}.parquet`), bytes);
      const source = `WITH rows AS (FROM read_parquet('${folder}/*.parquet', union_by_name = true))`;
      return (await (await instance.connect()).runAndReadAll(`${source} ${sql}`)).getRowsJson();
    } finally {
      instance.closeSync();
      await rm(folder, { recursive: true });
    }
  }

  return { clock, store, batchOf, newWriter, table, select };
}

export const footerOf = (bytes: Uint8Array) => parquetMetadata(new Uint8Array(bytes).buffer);

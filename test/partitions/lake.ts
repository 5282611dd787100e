import { expect, onTestFinished } from 'vitest';
import { openAccess } from '../../shared/auth/authenticator.ts';
import { Ingestor } from '../../shared/ingest/ingestor.ts';
import { decodeJsonEvents } from '../../shared/ingest/json-events.ts';
import { silentMonitor } from '../../shared/monitor.ts';
import { DuckDbEngine } from '../../shared/query/duckdb-engine.ts';
import { createQueryService, type QueryAnswer } from '../../shared/query/query-service.ts';
import { Tables } from '../../shared/table/tables.ts';
import { createWriter } from '../../shared/writer/writer.ts';
import { Lake } from '../upkeep/lake.ts';

/** Adds JSON events and queries to upkeep's lake. A stream's settings come with its first batch. */
export class PartitionedLake extends Lake {
  private readonly service = createQueryService({
    store: this.store,
    streams: this.streams,
    tables: this.tables,
    clock: this.clock,
    engines: [new DuckDbEngine({ store: this.store, scratchFolder: this.scratchFolder })],
  });

  constructor() {
    super();
    onTestFinished(() => this.service.close());
  }

  /** The batch as it is queued. An event that is a string is sent as it is, so that `1.0` stays a double. */
  async accept(events: (object | string)[], settings = {}, stream = 'logs') {
    let payload: Uint8Array = new Uint8Array();
    const send = async (sent: Uint8Array) => {
      payload = sent;
    };
    const { streams, clock } = this;
    const lines = events.map((event) => (typeof event === 'string' ? event : JSON.stringify(event)));
    const ingestor = new Ingestor({ streams, queue: { send }, monitor: silentMonitor, clock });
    await ingestor.accept('json', { stream, settings }, (now) =>
      decodeJsonEvents(Buffer.from(lines.join('\n')), now),
    );
    return payload;
  }

  /** One delivery, to a writer that has just started. */
  async write(...payloads: Uint8Array[]) {
    const { store, clock } = this;
    const writer = createWriter({
      store,
      tables: new Tables(store, { clock }),
      clock,
      monitor: silentMonitor,
    });
    expect(await writer(payloads.map((bytes, id) => ({ id: `${id}`, read: async () => bytes })))).toEqual([]);
  }

  async post(events: (object | string)[], customPartition?: string[], stream = 'logs') {
    await this.write(await this.accept(events, { customPartition }, stream));
  }

  partitionBy(customPartition: string[] | undefined) {
    return this.streams.updateSettings('logs', { customPartition });
  }

  async query(sql: string) {
    const caller = { principal: await openAccess(undefined), signal: new AbortController().signal };
    return (await this.service.run({ sql }, caller)) as QueryAnswer;
  }

  /** The `n` of the rows that pass, and the number of files read. */
  async find(where: string, stream = 'logs') {
    const { rows, filesScanned } = await this.query(`SELECT n FROM ${stream} WHERE ${where} ORDER BY n`);
    return { found: rows.map(([n]) => Number(n)), filesScanned };
  }

  /** Each live file's folder below its day. */
  async folders() {
    return (await this.files()).map(({ path }) => path.split('/').slice(1, -1).join('/')).sort();
  }

  async schema() {
    return (await (await this.table()).refresh()).schema;
  }
}

export function numbered(field: string, values: unknown[], first = 0) {
  return values.map((value, index) => ({ n: first + index, [field]: value }));
}

export const range = (length: number) => Array.from({ length }, (_, index) => index);

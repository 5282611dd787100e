import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parquetReadObjects } from 'hyparquet';
import { expect, onTestFinished } from 'vitest';
import { ZSTDDecoder } from 'zstddec';
import { Ingestor } from '../../shared/ingest/ingestor.ts';
import { silentMonitor } from '../../shared/monitor.ts';
import { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import type { Signal } from '../../shared/table/built-in-columns.ts';
import { Tables } from '../../shared/table/tables.ts';
import { DuckDbRewriter } from '../../shared/upkeep/duckdb-rewriter.ts';
import { type Predicate, storePredicate } from '../../shared/upkeep/stored-predicate.ts';
import { createUpkeep, type UpkeepOptions } from '../../shared/upkeep/upkeep.ts';
import { createWriter } from '../../shared/writer/writer.ts';
import { ManualClock } from '../support/manual-clock.ts';
import { MemoryStore } from '../support/memory-store.ts';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const noAbort = new AbortController().signal;

const zstd = new ZSTDDecoder();
await zstd.init();

/** Reads with hyparquet, so that DuckDB does not vouch for its own output. */
export function readParquet(bytes: Uint8Array) {
  const compressors = { ZSTD: (input: Uint8Array, length: number) => zstd.decode(input, length) };
  return parquetReadObjects({ file: new Uint8Array(bytes).buffer, compressors, utf8: false });
}

export interface Log {
  body: string;
  at?: number;
  /** OTLP/JSON values by key. */
  attributes?: Record<string, object>;
}

/** The real ingest, writer and upkeep, over a store in memory and a clock that tests move. Make it inside a test. */
export class Lake {
  readonly clock = new ManualClock(Date.UTC(2026, 0, 15, 12));
  readonly store = new MemoryStore(this.clock);
  readonly streams = new StreamRegistry(this.store, this.clock);
  readonly tables = new Tables(this.store, { clock: this.clock });
  readonly scratchFolder = mkdtempSync(join(tmpdir(), 'lakelet-upkeep-'));
  readonly rewriter: DuckDbRewriter;
  /** All that upkeep told its monitor. */
  readonly logged: { level: string; message: string; fields }[] = [];
  faults = 0;
  readonly upkeep: ReturnType<typeof createUpkeep>;

  constructor(memoryBytes = 2 ** 29) {
    onTestFinished(() => rmSync(this.scratchFolder, { recursive: true }));
    this.rewriter = new DuckDbRewriter({ store: this.store, scratchFolder: this.scratchFolder, memoryBytes });
    this.upkeep = this.newProcess();
  }

  /** Upkeep that shares nothing with the others but the store. */
  newProcess(options: Partial<UpkeepOptions> = {}) {
    const { store, clock, rewriter } = this;
    const log = (level: string) => (message, fields) => this.logged.push({ level, message, fields });
    const count = (_metric, value) => (this.faults += value);
    const monitor = { info: log('info'), warn: log('warn'), error: log('error'), count };
    return createUpkeep({
      store,
      clock,
      rewriter,
      monitor,
      tables: new Tables(store, { clock }),
      ...options,
    });
  }

  /** One request, in a commit of its own. `body` is protobuf, or an OTLP/JSON object. */
  async send(signal: Signal, body: object, stream: string = signal) {
    const { store, tables, streams, clock } = this;
    const write = createWriter({ store, tables, clock, monitor: silentMonitor });
    const send = async (payload) => expect(await write([{ id: '1', read: async () => payload }])).toEqual([]);
    const request =
      body instanceof Uint8Array
        ? ({ encoding: 'protobuf', body } as const)
        : ({ encoding: 'json', body: Buffer.from(JSON.stringify(body)) } as const);
    const ingestor = new Ingestor({ streams, queue: { send }, monitor: silentMonitor, clock });
    expect(await ingestor.acceptOtlp({ signal, stream, ...request })).toBeUndefined();
  }

  log(logs: (Log | string)[], stream = 'logs') {
    const logRecords = logs.map((log) => {
      const { body, at = this.clock.now(), attributes = {} } = typeof log === 'string' ? { body: log } : log;
      return { timeUnixNano: `${at}000000`, body: { stringValue: body }, attributes: keyValues(attributes) };
    });
    return this.send('logs', { resourceLogs: [{ scopeLogs: [{ logRecords }] }] }, stream);
  }

  /** A file for each of `count` rows. Returns their bodies, sorted. */
  async logMany(count: number, stream = 'logs') {
    const bodies = Array.from({ length: count }, () => randomUUID());
    for (const body of bodies) await this.log([body], stream);
    return bodies.sort();
  }

  pass(afterMs = 0) {
    this.clock.time += afterMs;
    return this.upkeep.runAll(noAbort);
  }

  compactJob(stream = 'logs') {
    return {
      formatVersion: 1,
      id: randomUUID(),
      stream,
      requestedAt: this.clock.now(),
      kind: 'compact',
    } as const;
  }

  deleteJob(predicate: Predicate, dryRun = false) {
    return { ...this.compactJob(), kind: 'delete', predicate: storePredicate(predicate), dryRun } as const;
  }

  compact(stream = 'logs') {
    return this.upkeep.run(this.compactJob(stream), noAbort);
  }

  delete(predicate: Predicate, dryRun = false) {
    return this.upkeep.run(this.deleteJob(predicate, dryRun), noAbort);
  }

  async table(stream = 'logs') {
    return this.tables.of(await this.streams.get(stream));
  }

  /** The live files, as a process that has never seen the table finds them. */
  async files(stream = 'logs') {
    const table = new Tables(this.store, { clock: this.clock }).of(await this.streams.get(stream));
    return [...(await table.refresh()).files.values()].map((file) => ({
      ...file,
      key: table.folder + file.path,
    }));
  }

  /** In the files' own order, and without their nulls. */
  async rows(stream = 'logs') {
    const files = await this.files(stream);
    const rows = await Promise.all(files.map(({ key }) => readParquet(this.store.objects.get(key).bytes)));
    return rows
      .flat()
      .map((row) => Object.fromEntries(Object.entries(row).filter(([, value]) => value != null)));
  }

  async bodies(stream = 'logs') {
    return (await this.rows(stream)).map(({ body }) => body).sort();
  }

  keys(pattern: RegExp) {
    return [...this.store.objects.keys()].filter((key) => pattern.test(key)).sort();
  }

  get errors() {
    return this.logged.filter(({ level }) => level === 'error').map(({ fields }) => fields.error?.message);
  }
}

export function keyValues(attributes: Record<string, object>) {
  return Object.entries(attributes).map(([key, value]) => ({ key, value }));
}

/** Runs `interruption` once, when the next call of `method` has done its work and before its caller goes on. */
export function interruptAfter(target: object, method: string, interruption: () => unknown) {
  const original = target[method];
  target[method] = async (...args) => {
    target[method] = original;
    const result = await original.apply(target, args);
    await interruption();
    return result;
  };
}

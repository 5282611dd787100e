import { setImmediate } from 'node:timers/promises';
import { ApiKeys } from '../../../shared/auth/api-keys.ts';
import { assumed, deployment, usualWorkload } from '../../../shared/cost/assumptions.ts';
import type { StoreCalls } from '../../../shared/cost/measurements.ts';
import { Ingestor } from '../../../shared/ingest/ingestor.ts';
import { accessLimits, streamLimits, tableLimits, upkeepLimits } from '../../../shared/limits.ts';
import { silentMonitor } from '../../../shared/monitor.ts';
import { StreamRegistry } from '../../../shared/streams/stream-registry.ts';
import { Tables } from '../../../shared/table/tables.ts';
import { DAY_MS } from '../../../shared/time-units.ts';
import { DuckDbRewriter } from '../../../shared/upkeep/duckdb-rewriter.ts';
import { createUpkeep } from '../../../shared/upkeep/upkeep.ts';
import { createWriter } from '../../../shared/writer/writer.ts';
import { Random } from '../../faults/simulation/random.ts';
import { ManualClock } from '../../support/manual-clock.ts';
import { MemoryStore } from '../../support/memory-store.ts';
import { simulateLoad } from '../scale/simulate-load.ts';

const rounded = (count: number) => Number(count.toFixed(2));

/** Calls that are under way together are answered together, which is one round. */
class CountingStore extends MemoryStore {
  rounds = 0;
  private round: Promise<void> | undefined;

  constructor(clock: ManualClock) {
    super(clock);
    for (const name of ['get', 'getRange', 'putIfAbsent', 'putIfMatch', 'delete']) {
      const call = this[name].bind(this);
      this[name] = (...args) => this.nextRound().then(() => call(...args));
    }
  }

  override async *list(prefix: string, startAfter?: string) {
    await this.nextRound();
    yield* super.list(prefix, startAfter);
  }

  /** The calls of `work`, divided by `times`. */
  async count(work: () => Promise<unknown>, times = 1): Promise<StoreCalls> {
    this.requests.length = this.rounds = 0;
    await work();
    const mean = (count: number) => rounded(count / times);
    const named = (start: string) =>
      mean(this.requests.filter((it) => it.operation.startsWith(start)).length);
    return { get: named('get'), put: named('put'), list: named('list'), rounds: mean(this.rounds) };
  }

  private nextRound() {
    this.round ??= setImmediate().then(() => {
      this.round = undefined;
      this.rounds++;
    });
    return this.round;
  }
}

/** A failure would make work look cheap. */
export const strictMonitor = {
  ...silentMonitor,
  error(message: string, fields) {
    throw new Error(message, { cause: fields?.error });
  },
};

/** The functions' real parts on one store in memory. */
function deployed(scratchFolder: string) {
  const clock = new ManualClock();
  const store = new CountingStore(clock);
  const random = new Random(0);
  const sent: Uint8Array[] = [];
  const queue = { send: async (payload: Uint8Array) => void sent.push(payload.slice()) };
  const common = { store, clock, monitor: strictMonitor };
  const ingestor = new Ingestor({ ...common, streams: new StreamRegistry(store, clock), queue });
  const send = (stream: string, count: number) => {
    const spans = Array.from({ length: count }, () => ({
      traceId: random.uuid().replaceAll('-', ''),
      spanId: random.uuid().replaceAll('-', '').slice(16),
      name: 'GET /',
      startTimeUnixNano: `${clock.now()}000000`,
      endTimeUnixNano: `${clock.now() + random.between(1, 500)}000000`,
    }));
    const body = Buffer.from(JSON.stringify({ resourceSpans: [{ scopeSpans: [{ spans }] }] }));
    return ingestor.acceptOtlp({ signal: 'traces', stream, encoding: 'json', body });
  };
  const newWriter = () => {
    const consume = createWriter({ ...common, tables: new Tables(store, { clock }) });
    return (payloads = sent.splice(0)) =>
      consume(payloads.map((it, id) => ({ id: `${id}`, read: async () => it })));
  };
  const newUpkeep = () => {
    const rewriter = new DuckDbRewriter({ store, scratchFolder, memoryBytes: 2 ** 30 });
    const upkeep = createUpkeep({ ...common, tables: new Tables(store, { clock }), rewriter });
    return () => upkeep.runAll(new AbortController().signal);
  };
  return { clock, store, sent, send, newWriter, newUpkeep };
}

export async function countRequestCalls(folder: string) {
  const { clock, store, sent, send } = deployed(folder);
  const keys = new ApiKeys(store, { isShared: true, clock });
  const { text } = await keys.create({ name: 'collector', role: 'ingest', createdBy: 'admin' });
  const request = async () => (await keys.check(text)) && send('traces', 1);
  await request();
  sent.length = 0;
  const { get, put, list } = await store.count(request);
  if (get + put + list > 0) throw new Error('A request now calls the store, which the bill leaves out.');
  const queueSends = sent.length;
  clock.time += Math.max(streamLimits.cacheMs, accessLimits.keyCacheMs);
  return { queueSends, recheck: await store.count(request) };
}

/** The default two writers take turns, so each also reads the other's commits. */
export async function countCommitCalls(folder: string) {
  const { clock, store, sent, send, newWriter } = deployed(folder);
  const commits = 2 * tableLimits.commitsPerCheckpoint;
  for (let index = 0; index < 2 * commits; index++) {
    clock.time += (1000 * deployment.batchWindowSeconds) / deployment.writerConcurrency;
    await send('traces', 1);
  }
  const writers = Array.from({ length: deployment.writerConcurrency }, newWriter);
  const write = async () => {
    for (let index = 0; index < commits; index++) await writers[index % writers.length](sent.splice(0, 1));
  };
  await write();
  const calls = await store.count(write, commits);
  return { ...calls, put: rounded(calls.put - 1) };
}

/** At about the events a second of 10,000 GB a day. The simulation is seeded, and leaves out this machine's speed. */
export async function countCrowdedCommitCalls(): Promise<StoreCalls> {
  const request = { spans: 1600, batchBytes: 880_000, messageBytes: 250_000, writerCpuMs: 10 };
  const load = { spansPerSecond: 200_000, seconds: 60, writers: 50, request, spansPerFile: 20_000 };
  const { get, put, list, rounds } = (await simulateLoad(load)).callsPerEvent;
  return { get: rounded(get), put: rounded(put), list: rounded(list), rounds: rounded(rounds) };
}

/** Of files large enough to get every companion. It waits on the disk too, so its rounds vary a little. */
export async function countMergeCalls(folder: string) {
  const { clock, store, send, newWriter, newUpkeep } = deployed(folder);
  const [write, pass] = [newWriter(), newUpkeep()];
  const inputs = upkeepLimits.mergeFanIn;
  for (let index = 0; index < inputs; index++) {
    await send('traces', 400);
    await write();
    // The first pass sweeps, which is part of every pass's mean already.
    if (index === 0) await pass();
  }
  const calls = await store.count(async () => {
    await pass();
    clock.time += upkeepLimits.fileGraceMs;
    await pass();
  });
  if (!store.requests.some(({ operation }) => operation === 'delete')) throw new Error('Nothing was merged.');
  return { ...calls, get: calls.get - inputs };
}

/** A day of passes over streams that have had no rows since the day before. */
export async function measureIdlePass(folder: string, streams = usualWorkload.streams) {
  const { clock, store, send, newWriter, newUpkeep } = deployed(folder);
  for (let index = 0; index < streams; index++) await send(`stream${index}`, 1);
  await newWriter()();
  clock.time += 2 * DAY_MS;
  await newUpkeep()();
  const passes = DAY_MS / (60_000 * deployment.passMinutes);
  const before = process.cpuUsage();
  const calls = await store.count(async () => {
    for (let index = 0, pass: () => Promise<void>; index < passes; index++) {
      if ((index * deployment.passMinutes) % assumed.instanceMinutes === 0) pass = newUpkeep();
      clock.time += 60_000 * deployment.passMinutes;
      await pass();
    }
  }, passes);
  const { user, system } = process.cpuUsage(before);
  return { calls, cpuMs: (user + system) / 1000 / passes };
}

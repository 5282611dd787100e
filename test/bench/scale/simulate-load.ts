import { encodeBatch } from '../../../shared/batch/batch-codec.ts';
import { assumed, deployment, messagesPerEvent } from '../../../shared/cost/assumptions.ts';
import type { RequestMeasurement } from '../../../shared/cost/measurements.ts';
import { awsLimits, crowdLimits, ingestLimits, writerLimits } from '../../../shared/limits.ts';
import { silentMonitor as monitor } from '../../../shared/monitor.ts';
import { loadCompressor } from '../../../shared/parquet/parquet-file.ts';
import { tableFolder } from '../../../shared/streams/stream.ts';
import { StreamRegistry } from '../../../shared/streams/stream-registry.ts';
import { BatchLedger } from '../../../shared/table/batch-ledger.ts';
import { Tables } from '../../../shared/table/tables.ts';
import { rowsIn } from '../../../shared/upkeep/file-facts.ts';
import { createWriter } from '../../../shared/writer/writer.ts';
import { Random } from '../../faults/simulation/random.ts';
import { Scheduler } from '../../faults/simulation/scheduler.ts';
import { Bucket, Instance, type World } from './instance.ts';
import { lightBatch, lightLimits } from './light-batches.ts';

export interface Load {
  readonly spansPerSecond: number;
  readonly seconds: number;
  /** The event source's `maxConcurrency`. */
  readonly writers: number;
  readonly request: Pick<RequestMeasurement, 'spans' | 'batchBytes' | 'messageBytes' | 'writerCpuMs'>;
  readonly spansPerFile: number;
  /** Starts the ledger with the ids of a whole retry window at this rate. */
  readonly hasHistory?: boolean;
  /** Adds the CPU time that the code really takes here to each instance's time. Runs then differ a little. */
  readonly countsCpu?: boolean;
  readonly limits?: Partial<Record<keyof typeof crowdLimits, number>>;
}

/** Every writer races for its own commit, and a ledger file holds all the ids of its five minutes. */
export const withoutSharing = { racesBeforeStaging: Infinity, maxInlineLedgerBatches: Infinity };

const START = Date.UTC(2026, 0, 15, 12);
const REPEAT_EVERY = 2000;
/** Lambda starts with five events at once, and adds 300 a minute. */
const rampUp = (ms: number) => 5 + (300 * ms) / 60_000;

/** Real writers, on one table, behind SQS and in simulated time. Throws unless every batch is written once. */
export async function simulateLoad(load: Load) {
  await loadCompressor();
  const usual = [{ ...crowdLimits }, { ...writerLimits }];
  const mathRandom = Math.random;
  const random = new Random(1);
  Math.random = () => random.next();
  Object.assign(crowdLimits, load.limits);
  try {
    return await new LoadSimulation(load, random).run();
  } finally {
    Math.random = mathRandom;
    Object.assign(crowdLimits, usual[0]);
    Object.assign(writerLimits, usual[1]);
  }
}

class LoadSimulation {
  private readonly clock = new Scheduler(START);
  private readonly bucket = new Bucket();
  private readonly world: World;
  /** A connection with no latency, to set the scene and to inspect it. */
  private readonly direct = {
    get: async (key: string) => this.bucket.objects.get(key),
    putIfAbsent: async (key: string, bytes: Uint8Array) => this.bucket.putIf(key, bytes, undefined),
    putIfMatch: async (key: string, bytes: Uint8Array, etag: string) => this.bucket.putIf(key, bytes, etag),
  };
  /** Messages are numbered as they arrive. These come again. */
  private readonly returned: number[] = [];
  private readonly idle: ReturnType<LoadSimulation['newWriter']>[] = [];
  private readonly writtenAt = new Map<number, number>();
  private readonly failed = new Set<number>();
  private readonly events: { startedAt: number; ms: number; computeMs: number; running: number }[] = [];
  private running = 0;
  private stream;

  constructor(
    private readonly load: Load,
    random: Random,
  ) {
    const takeCpuMs = load.countsCpu ? cpuMeter() : () => 0;
    this.world = { bucket: this.bucket, scheduler: this.clock, random, takeCpuMs };
  }

  async run() {
    const { request, spansPerFile, hasHistory } = this.load;
    this.stream = await new StreamRegistry(this.direct, this.clock).ensure('load', 'json');
    const batchesPerFile = Math.round(spansPerFile / request.spans);
    Object.assign(writerLimits, lightLimits(this.stream, START, request.batchBytes, batchesPerFile));
    if (hasHistory) await this.recordHistory();
    this.clock.spawn(() => this.poll());
    await this.clock.run();
    return this.inspect();
  }

  private arrivalOf(message: number) {
    return START + Math.floor((1000 * message * this.load.request.spans) / this.load.spansPerSecond);
  }

  /** As checkpoints would have, about every 20 s. */
  private async recordHistory() {
    const ledger = new BatchLedger(this.direct, tableFolder(this.stream));
    const batches = [];
    for (let message = -1; this.arrivalOf(message) > START - ingestLimits.retryWindowMs; message--) {
      batches.push({ id: String(message), acceptedAt: this.arrivalOf(message) });
      if (batches[0].acceptedAt - this.arrivalOf(message) >= 20_000) await ledger.record(batches.splice(0));
    }
  }

  /** An event closes when it is full or its window ends, and starts when Lambda allows another. */
  private async poll() {
    const { clock, load } = this;
    const size = messagesPerEvent(load.request.messageBytes);
    for (let next = 0; ; ) {
      while (this.running + 1 > Math.min(load.writers, rampUp(clock.now() - START))) await clock.sleep(10);
      const messages = this.returned.splice(0, size);
      const fullAt = this.arrivalOf(next + size - messages.length - 1);
      await clock.sleep(Math.max(0, Math.min(fullAt - clock.now(), 1000 * deployment.batchWindowSeconds)));
      if (clock.now() >= START + 1000 * load.seconds) return;
      for (; messages.length < size && this.arrivalOf(next) <= clock.now(); next++) {
        messages.push(next);
        if (next % REPEAT_EVERY === 0) this.returned.push(next);
      }
      clock.spawn(() => this.invoke(messages));
    }
  }

  private async invoke(messages: number[]) {
    const { clock, load } = this;
    const [startedAt, running] = [clock.now(), ++this.running];
    this.world.takeCpuMs();
    const writer = this.idle.pop() ?? this.newWriter();
    const computeMs = messages.length * load.request.writerCpuMs;
    const read = async (message: number) => {
      writer.instance.compute(load.request.writerCpuMs);
      return encodeBatch(lightBatch(this.stream, message, this.arrivalOf(message)));
    };
    const failures = await writer.consume(messages.map((it) => ({ id: String(it), read: () => read(it) })));
    const failed = failures.map(({ id }) => Number(id));
    for (const message of messages) {
      if (failed.includes(message)) this.failed.add(message);
      else if (!this.writtenAt.has(message)) this.writtenAt.set(message, clock.now());
    }
    if (failed.length > 0) clock.after(awsLimits.firstRetryMs, () => this.returned.push(...failed));
    this.events.push({ startedAt, ms: clock.now() - startedAt, computeMs, running });
    this.running--;
    this.idle.push(writer);
  }

  private newWriter() {
    const instance = new Instance(this.world);
    instance.compute(assumed.coldStartMs);
    const tables = new Tables(instance, { clock: instance });
    return { instance, consume: createWriter({ store: instance, tables, monitor, clock: instance }) };
  }

  /** Rates and times are those of the second half, when Lambda has scaled up. */
  private async inspect() {
    const { load, bucket } = this;
    const { files, schema } = await new Tables(this.direct, { clock: this.clock }).of(this.stream).refresh();
    const rows = rowsIn([...files.values()], schema);
    if (rows !== this.writtenAt.size) throw new Error(`${this.writtenAt.size} batches became ${rows} rows.`);

    const [from, to] = [START + 500 * load.seconds, START + 1000 * load.seconds];
    const isMeasured = (time: number) => time >= from && time < to;
    const written = [...this.writtenAt].filter(([, at]) => isMeasured(at));
    const lags = written.map(([message, at]) => at - this.arrivalOf(message)).sort((a, b) => a - b);
    const writtenByEnd = [...this.writtenAt.values()].filter((at) => at < to).length;
    const commitTimes = [...bucket.objects]
      .filter(([key]) => /_delta_log\/\d+\.json$/.test(key))
      .map(([, { bytes }]) => Number(/"timestamp":(\d+)/.exec(Buffer.from(bytes).toString())[1]));
    const events = this.events.filter(({ startedAt }) => isMeasured(startedAt));
    const perEvent = (count: number) => count / this.events.length;
    return {
      spansPerSecond: (written.length * load.request.spans) / (load.seconds / 2),
      backlogSpans: load.spansPerSecond * load.seconds - writtenByEnd * load.request.spans,
      lagSeconds: lags[Math.floor(0.99 * lags.length)] / 1000,
      commitsPerSecond: commitTimes.filter(isMeasured).length / (load.seconds / 2),
      peakWriters: Math.max(...events.map(({ running }) => running)),
      failedBatches: this.failed.size,
      /** Besides the data files. A round is the time of one call. */
      callsPerEvent: {
        get: perEvent(bucket.calls.get),
        put: perEvent(bucket.calls.put - files.size),
        list: perEvent(bucket.calls.list),
        rounds: events.reduce((sum, it) => sum + it.ms - it.computeMs, 0) / events.length / assumed.s3CallMs,
      },
    };
  }
}

function cpuMeter() {
  let last = process.cpuUsage();
  return () => {
    const before = last;
    last = process.cpuUsage();
    return (last.user + last.system - before.user - before.system) / 1000;
  };
}

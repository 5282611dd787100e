import { companionsOf } from '../../../shared/companions/companion-tags.ts';
import { UnavailableError } from '../../../shared/errors.ts';
import { Ingestor } from '../../../shared/ingest/ingestor.ts';
import { ingestLimits, queryLimits } from '../../../shared/limits.ts';
import { type Monitor, silentMonitor } from '../../../shared/monitor.ts';
import type { ObjectStore } from '../../../shared/store/object-store.ts';
import type { Stream } from '../../../shared/streams/stream.ts';
import { StreamRegistry } from '../../../shared/streams/stream-registry.ts';
import { Tables } from '../../../shared/table/tables.ts';
import { JobRecords } from '../../../shared/upkeep/job-records.ts';
import { createUpkeep } from '../../../shared/upkeep/upkeep.ts';
import { createWriter } from '../../../shared/writer/writer.ts';
import { MemoryStore } from '../../support/memory-store.ts';
import { Auditor } from './auditor.ts';
import { type Fault, FaultyStore, type Network } from './faulty-store.ts';
import type { Random } from './random.ts';
import { isPrivate, lightRewriter, RowFiles } from './row-files.ts';
import { Scheduler } from './scheduler.ts';
import { type Message, UnrulyQueue } from './unruly-queue.ts';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const START = Date.UTC(2026, 0, 15, 23);
const noAbort = new AbortController().signal;

/** Traffic comes in bursts, across midnight, and far enough apart to outlast each grace and retention period. */
const bursts = [0, 50 * MINUTE, 3 * HOUR, 3 * DAY];

export interface Scenario {
  readonly requests: number;
  /** The fault, if any, for the store call with this number. */
  faultAt(call: number): Fault | undefined;
}

interface Process<Store = FaultyStore> {
  readonly store: Store;
  readonly tables: Tables;
}

/** Clients, 8 writers, 2 compactors, 2 readers and a privacy request, all on one table. */
export class Simulation {
  /** What happened and how often, so that tests can show that the hard cases were reached. */
  readonly tally = new Map<string, number>();
  /** Every store call, with its time and fault. */
  readonly trace: string[] = [];
  private readonly clock = new Scheduler(START);
  private readonly objects = new MemoryStore(this.clock);
  private readonly rowFiles = new RowFiles();
  private readonly auditor = new Auditor(this.objects, this.rowFiles);
  private readonly streams = new StreamRegistry(this.objects, this.clock);
  private readonly queue: UnrulyQueue;
  private readonly network: Network;
  private stream: Stream;

  /** No injected fault is a reason for any error but `UnavailableError`. */
  private readonly monitor: Monitor = {
    ...silentMonitor,
    error: (message, fields) => this.clock.spawn(async () => tolerate(fields?.error ?? new Error(message))),
  };

  constructor(
    private readonly random: Random,
    private readonly scenario: Scenario,
  ) {
    this.queue = new UnrulyQueue(this.clock, random, 0.3);
    const faultFor = (operation: string, key: string) => {
      const fault = scenario.faultAt(this.trace.length);
      this.trace.push(`${this.clock.now()} ${operation} ${key} ${fault}`);
      if (fault) this.count(fault);
      this.count(`${operation} ${kindOf(key)}`);
      return fault;
    };
    this.network = { objects: this.objects, scheduler: this.clock, random, faultFor };
  }

  async run() {
    const { clock, random } = this;
    this.stream = await this.streams.ensure('logs', 'logs');
    for (let index = 0; index < this.scenario.requests; index++) clock.spawn(() => this.client(index));
    for (let index = 0; index < 8; index++) this.writer();
    for (let index = 0; index < 2; index++) {
      this.compactor(this.timetable([2 * MINUTE, 8 * MINUTE, 2.2 * HOUR], [40 * DAY]));
      this.reader(this.timetable([MINUTE, 5 * MINUTE], []));
    }
    this.deleter(START + random.pick(bursts) + random.between(0, 2 * MINUTE));
    await clock.run();
    clock.after(DAY, () => clock.spawn(() => this.inspectRemains()));
    await clock.run();
  }

  /** Sends one request, with rows on two days and sometimes a new key. It retries when it hears no answer. */
  private async client(index: number) {
    const { clock, random } = this;
    await clock.sleep(random.pick(bursts) + random.between(0, 2 * MINUTE));
    const rows = [`${index}:now`, `${index}:private`, ...(random.chance(0.3) ? [`${index}:late`] : [])];
    const logRecords = rows.map((row) => ({
      timeUnixNano: `${row.endsWith('late') ? START - DAY : clock.now()}000000`,
      body: { stringValue: row },
      attributes: random.chance(0.05) ? [{ key: `key${random.between(1, 3)}`, value: { intValue: 1 } }] : [],
    }));
    const body = Buffer.from(JSON.stringify({ resourceLogs: [{ scopeLogs: [{ logRecords }] }] }));
    const send = async (payload: Uint8Array) => this.queue.send({ id: random.uuid(), payload, rows });
    const ingestor = new Ingestor({ streams: this.streams, queue: { send }, monitor: this.monitor, clock });
    this.auditor.requests.push(rows);
    for (let attempt = 1; ; attempt++) {
      await ingestor.acceptOtlp({ signal: 'logs', stream: 'logs', encoding: 'json', body });
      if (attempt === 3 || !random.chance(0.25)) return;
      this.count('client retry');
      await clock.sleep(random.spread(10, ingestLimits.retryWindowMs / 2));
    }
  }

  private writer() {
    let held: Message[] = [];
    const work = async (process: Process) => {
      this.queue.handBack(held.splice(0));
      const consume = createWriter({ ...process, monitor: this.monitor, clock: this.clock });
      for (;;) {
        const received = await this.queue.receive();
        // A call that outlived the last delivery may have crashed the process since.
        if (process.store.isDead) return this.queue.handBack(received);
        held = received;
        const failures = await consume(
          held.map(({ payload }, i) => ({ id: `${i}`, read: async () => payload })),
        );
        const failed = failures.map(({ id }) => held[Number(id)]);
        const done = held.splice(0).filter((message) => !failed.includes(message));
        this.queue.handBack(failed);
        for (const row of done.flatMap(({ rows }) => rows)) this.auditor.written.add(row);
      }
    };
    this.keepAlive(work);
  }

  private compactor(times: number[]) {
    this.keepAlive(async (process) => {
      const upkeep = this.upkeepOf(process);
      for await (const _ of this.atEach(times)) {
        const onDemand = this.random.chance(0.2);
        const work = onDemand
          ? upkeep.run({ ...this.newJob(), kind: 'compact' }, noAbort)
          : upkeep.runAll(noAbort);
        await work.catch(tolerate);
      }
    });
  }

  /** Each query takes a snapshot, and reads its files as late as the longest query might. */
  private reader(times: number[]) {
    this.keepAlive(async ({ tables }) => {
      for await (const _ of this.atEach(times)) {
        const promises = this.auditor.promises();
        const table = tables.of(this.stream);
        const snapshot = await table.refresh().catch(tolerate);
        if (!snapshot) continue;
        this.count('query');
        this.clock.after(this.random.between(0, queryLimits.maxAthenaMs), () =>
          this.clock.spawn(() => this.auditor.check(table.folder, snapshot, promises)),
        );
      }
    });
  }

  /** A queued job whose invocations are often cut short. */
  private deleter(at: number) {
    const { auditor, clock, random } = this;
    const predicate = { where: "body LIKE '%:private'" };
    const job = { ...this.newJob(), kind: 'delete', predicate, dryRun: false } as const;
    let owed: string[] | undefined;
    const work = async (process: Process) => {
      owed ??= [...auditor.written].filter(isPrivate);
      auditor.isDeleting = true;
      for (let isOver = false; !isOver; ) {
        const invocation = new AbortController();
        clock.after(random.spread(500, 60_000), () => invocation.abort());
        isOver = await this.upkeepOf(process).runQueued(job, invocation.signal).catch(tolerate);
      }
      const { status } = await new JobRecords(this.objects).read(job.id);
      if (status !== 'succeeded') throw new Error(`The deletion ended as ${status}.`);
      for (const row of owed) auditor.deleted.add(row);
      this.count('deletion');
      // A commit that it gave up on may yet land.
      await clock.sleep(MINUTE);
      for (const row of auditor.requests.flat()) auditor.deletable.add(row);
      auditor.isDeleting = false;
    };
    clock.after(at - clock.now(), () => this.keepAlive(work));
  }

  /** With the faults over, one more pass must leave exactly the acknowledged rows and no other file. */
  private async inspectRemains() {
    const cold = () => ({ store: this.objects, tables: new Tables(this.objects, { clock: this.clock }) });
    for (let pass = 0; pass < 2; pass++) {
      await this.upkeepOf(cold()).runAll(noAbort);
      await this.clock.sleep(DAY);
    }
    const table = cold().tables.of(this.stream);
    const snapshot = await table.refresh();
    const promises = { ...this.auditor.promises(), written: this.auditor.requests.flat() };
    await this.auditor.check(table.folder, snapshot, promises);
    const keys = [...this.objects.objects.keys()].filter((key) =>
      /data file|companion|staged/.test(kindOf(key)),
    );
    const files = [...snapshot.files.values()];
    const needed = [...files, ...files.flatMap(companionsOf)].map(({ path }) => table.folder + path);
    const lost = needed.find((key) => !keys.includes(key));
    if (lost) throw new Error(`${lost} is in the log, but not in the store.`);
    const bare = files.find((file) => companionsOf(file).length === 0);
    if (bare) throw new Error(`${bare.path} never got its companion.`);
    const leftover = keys.find((key) => !needed.includes(key));
    if (leftover) throw new Error(`${leftover} was never cleaned up.`);
    this.count('commits', snapshot.version + 1);
  }

  /** Runs `work` in a process, and again in a new one, which remembers nothing, after each crash. */
  private keepAlive(work: (process: Process) => Promise<void>) {
    const restart = () => this.clock.after(this.random.spread(10, 10_000), () => this.keepAlive(work));
    const store = new FaultyStore(this.network, restart);
    this.clock.spawn(() => work({ store, tables: new Tables(store, { clock: this.clock }) }));
  }

  private upkeepOf(process: Process<ObjectStore>) {
    const rewriter = lightRewriter(process.store, this.rowFiles);
    return createUpkeep({ ...process, rewriter, monitor: this.monitor, clock: this.clock });
  }

  /** Moments a little after each burst. They fall on a coarse grid, so that processes often collide. */
  private timetable(withinMs: number[], later: number[]) {
    const offsets = bursts.flatMap((burst) =>
      withinMs.map((ms) => burst + (ms * this.random.between(2, 4)) / 4),
    );
    return [...offsets, ...later].map((offset) => START + offset).sort((a, b) => a - b);
  }

  /** Uses `times` up, so that a restarted process carries on. */
  private async *atEach(times: number[]) {
    while (times.length > 0) yield await this.clock.sleep(Math.max(0, times.shift() - this.clock.now()));
  }

  private newJob() {
    return { formatVersion: 1, id: this.random.uuid(), stream: 'logs', requestedAt: START } as const;
  }

  private count(what: string, times = 1) {
    this.tally.set(what, (this.tally.get(what) ?? 0) + times);
  }
}

function tolerate(error: unknown): undefined {
  if (!(error instanceof UnavailableError)) throw error;
}

function kindOf(key: string) {
  if (key.includes('/_staged/')) return 'staged';
  if (key.includes('.part-')) return 'ledger part';
  if (key.includes('/p_date=')) return 'data file';
  if (key.includes('/_companions/')) return 'companion';
  if (key.includes('/_batches/')) return 'ledger';
  if (key.endsWith('.checkpoint.parquet')) return 'checkpoint';
  return key.includes('/_delta_log/') ? 'log' : 'other';
}

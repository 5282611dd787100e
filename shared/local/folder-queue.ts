import { rename } from 'node:fs/promises';
import { basename, join, parse } from 'node:path';
import { FormatError, UnavailableError } from '../errors.ts';
import { localLimits, queueLimits } from '../limits.ts';
import type { Monitor } from '../monitor.ts';
import type { Delivery, DeliveryFailure, QueueAdmin, QueueSender, QueueStatus } from '../queue/queue.ts';
import type { DataFolder } from './data-folder.ts';
import { readRange, rethrowAsDiskFailure, syncFolder, undefinedIfMissing, withPartialFile } from './disk.ts';
import { type BacklogEntry, QueueBacklog } from './queue-backlog.ts';
import { newSegmentName, QueueLog, segmentName, segmentsIn } from './queue-log.ts';
import { type QueueRecord, type RecordLocation, readPayload } from './queue-record.ts';

export interface FolderDelivery extends Delivery {
  /** Lets another thread read the payload itself, with `readPayload`. */
  readonly location: RecordLocation;
}

/** Any `QueueConsumer` will do. One that throws has failed every delivery. */
export type FolderConsumer = (deliveries: readonly FolderDelivery[]) => Promise<DeliveryFailure[]>;

const defaultLimits = { ...queueLimits, ...localLimits };

export type FolderQueueLimits = Readonly<
  Record<'gatherMs' | 'firstRetryMs' | 'maxRetryMs' | 'maxDeliveries' | 'maxBacklogBytes', number>
>;

/**
 * A queue in a prepared data folder, for the one thread that accepts requests.
 *
 * What follows a failed delivery depends on its error. A `FormatError` makes a dead letter at once.
 * An `UnavailableError` is retried for as long as it lasts. Any other gets `maxDeliveries` tries.
 */
export class FolderQueue implements QueueSender, QueueAdmin {
  private readonly log: QueueLog;
  private readonly backlog = new QueueBacklog();
  private readonly sending = new Set<Promise<unknown>>();
  private sendingBytes = 0;
  private consuming: Promise<void> | undefined;
  private redriving: Promise<unknown> = Promise.resolve();
  private phase: 'open' | 'closing' | 'draining' = 'open';
  private alarm: { readonly at: number; ring(): void } | undefined;

  private constructor(
    private readonly folder: DataFolder,
    private readonly monitor: Monitor,
    private readonly limits: FolderQueueLimits,
  ) {
    this.log = new QueueLog(folder.queue);
  }

  /** Opens the queue with whatever an earlier server left in it. */
  static async open(
    folder: DataFolder,
    monitor: Monitor,
    limits: Partial<FolderQueueLimits> = {},
  ): Promise<FolderQueue> {
    const queue = new FolderQueue(folder, monitor, { ...defaultLimits, ...limits });
    for (const name of await segmentsIn(folder.queue)) queue.enqueue(await queue.log.adopt(name), 0);
    return queue;
  }

  async send(payload: Uint8Array): Promise<void> {
    if (this.phase !== 'open') throw new UnavailableError('The server is stopping.');
    if (this.backlog.bytes + this.sendingBytes >= this.limits.maxBacklogBytes)
      throw new UnavailableError('Too much data is waiting to be written. Try again shortly.');
    const sent = this.log.append(payload).then((record) => this.enqueue([record], this.limits.gatherMs));
    this.sending.add(sent);
    this.sendingBytes += payload.length;
    try {
      await sent;
    } finally {
      this.sending.delete(sent);
      this.sendingBytes -= payload.length;
    }
  }

  async status(): Promise<QueueStatus> {
    const deadLetters = (await segmentsIn(this.folder.deadLetters).catch(rethrowAsDiskFailure)).length;
    const now = Date.now();
    let oldestAgeMs = 0;
    for (const { record } of this.backlog.entries)
      oldestAgeMs = Math.max(oldestAgeMs, now - record.acceptedAt);
    return { waiting: this.backlog.entries.size, oldestAgeMs, deadLetters };
  }

  redrive(signal: AbortSignal): Promise<number> {
    const moved = this.redriving.then(() => this.moveDeadLetters(signal)).catch(rethrowAsDiskFailure);
    this.redriving = moved.catch(() => {});
    return moved;
  }

  /** Delivers to `consumer`, one call at a time, until `close`. */
  consume(consumer: FolderConsumer): void {
    this.consuming ??= this.deliverUntilDrained(consumer);
  }

  /** Refuses new batches and delivers each waiting one once more. Returns how many stay for the next start. */
  async close(): Promise<number> {
    this.phase = 'closing';
    await Promise.allSettled([...this.sending, this.redriving]);
    this.phase = 'draining';
    for (const entry of this.backlog.entries) entry.dueAt = 0;
    this.alarm?.ring();
    await this.consuming;
    await this.log.close();
    return this.backlog.entries.size;
  }

  private enqueue(records: readonly QueueRecord[], delayMs: number): void {
    const dueAt = performance.now() + delayMs;
    for (const record of records) this.backlog.add(record, dueAt);
    if (this.alarm && dueAt < this.alarm.at) this.alarm.ring();
  }

  private async deliverUntilDrained(consumer: FolderConsumer): Promise<void> {
    for (;;) {
      const first = this.backlog.first();
      const dueAt = first?.dueAt ?? Number.POSITIVE_INFINITY;
      const now = performance.now();
      if (first && dueAt <= now) await this.deliver(this.backlog.groupWith(first, now), consumer);
      else if (this.phase === 'draining') return;
      else await this.sleepUntil(dueAt);
    }
  }

  private async sleepUntil(at: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((ring) => {
      this.alarm = { at, ring };
      if (Number.isFinite(at)) timer = setTimeout(ring, Math.ceil(at - performance.now()));
    });
    clearTimeout(timer);
    this.alarm = undefined;
  }

  private async deliver(group: readonly BacklogEntry[], consumer: FolderConsumer): Promise<void> {
    const deliveries = group.map(({ record }) => ({
      id: idOf(record),
      location: record,
      read: () => readPayload(record),
    }));
    const failures = await consumer(deliveries).catch((error: unknown) =>
      deliveries.map(({ id }) => ({ id, error })),
    );
    const errors = new Map(failures.map(({ id, error }) => [id, error]));
    const failedAt = performance.now();
    const settled: BacklogEntry[] = [];
    for (const entry of group) {
      const id = idOf(entry.record);
      if (!errors.has(id) || (await this.buryIfHopeless(entry, errors.get(id)))) settled.push(entry);
      else this.retryLater(entry, failedAt);
    }
    await this.log.release(settled.map(({ record }) => record));
    for (const entry of settled) this.backlog.remove(entry);
  }

  private retryLater(entry: BacklogEntry, failedAt: number): void {
    const backoffMs = Math.min(this.limits.firstRetryMs * 2 ** entry.failures++, this.limits.maxRetryMs);
    entry.dueAt = this.phase === 'draining' ? Number.POSITIVE_INFINITY : failedAt + backoffMs;
  }

  /** True when the batch is now a dead letter: a segment of its own, in another folder. */
  private async buryIfHopeless(entry: BacklogEntry, error: unknown): Promise<boolean> {
    if (error instanceof UnavailableError) return false;
    if (!(error instanceof FormatError) && ++entry.strikes < this.limits.maxDeliveries) return false;
    const { path, start, end } = entry.record;
    const file = join(this.folder.deadLetters, segmentName(idOf(entry.record)));
    try {
      const bytes = await readRange(path, start, end).catch(undefinedIfMissing);
      if (bytes) await withPartialFile(this.folder.partial, bytes, (partial) => rename(partial, file));
      await syncFolder(this.folder.deadLetters);
      this.monitor.error('A batch became a dead letter', { file: basename(file), error });
      return true;
    } catch (cause) {
      this.monitor.error('A dead letter could not be stored, and stays in the queue', { error: cause });
      return false;
    }
  }

  /** By renaming, which needs no room on the disk and cannot leave a batch in both places or neither. */
  private async moveDeadLetters(signal: AbortSignal): Promise<number> {
    let moved = 0;
    for (const name of await segmentsIn(this.folder.deadLetters)) {
      if (signal.aborted || this.phase !== 'open') break;
      const queuedName = newSegmentName();
      await rename(join(this.folder.deadLetters, name), join(this.folder.queue, queuedName));
      this.enqueue(await this.log.adopt(queuedName), this.limits.gatherMs);
      moved++;
    }
    await Promise.all([syncFolder(this.folder.queue), syncFolder(this.folder.deadLetters)]);
    return moved;
  }
}

/** The same after a restart, so a batch that is buried twice makes one dead letter. */
function idOf({ path, start }: RecordLocation): string {
  return `${parse(path).name}-${start}`;
}

import type { Clock } from '../../../shared/clock.ts';
import { assumed } from '../../../shared/cost/assumptions.ts';
import type { ObjectStore, StoredObject } from '../../../shared/store/object-store.ts';
import type { Random } from '../../faults/simulation/random.ts';
import type { Scheduler } from '../../faults/simulation/scheduler.ts';

/** Lambda's 625 Mbit/s. */
const BYTES_PER_MS = 78_125;
const KEYS_PER_PAGE = 1000;

/** What all instances share. It copies nothing, and lists without sorting, so that long runs stay cheap. */
export class Bucket {
  readonly objects = new Map<string, StoredObject>();
  readonly calls = { get: 0, put: 0, list: 0 };
  private readonly sortedKeys: string[] = [];
  private writes = 0;

  putIf(key: string, bytes: Uint8Array, etag: string | undefined) {
    if (this.objects.get(key)?.etag !== etag) return false;
    if (etag === undefined) this.sortedKeys.splice(this.indexAfter(key), 0, key);
    this.objects.set(key, { bytes, etag: String(this.writes++) });
    return true;
  }

  page(prefix: string, after: string) {
    const first = this.indexAfter(after);
    return this.sortedKeys.slice(first, first + KEYS_PER_PAGE).filter((key) => key.startsWith(prefix));
  }

  private indexAfter(key: string) {
    let low = 0;
    for (let high = this.sortedKeys.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.sortedKeys[middle] <= key) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

export interface World {
  readonly bucket: Bucket;
  readonly scheduler: Scheduler;
  readonly random: Random;
  /** The CPU time since it was last asked. One thing happens at a time, so that is the asker's own. */
  takeCpuMs(): number;
}

/** One Lambda instance with one processor: its clock, and its connection to S3. A writer deletes nothing. */
export class Instance implements Clock, Omit<ObjectStore, 'delete'> {
  private busyUntil = 0;

  constructor(private readonly world: World) {}

  now() {
    return this.world.scheduler.now();
  }

  /** Starts when the processor has done what it was given. */
  sleep(ms: number) {
    this.compute(this.world.takeCpuMs());
    return this.pass(this.busyUntil - this.now() + ms);
  }

  compute(ms: number) {
    this.busyUntil = Math.max(this.busyUntil, this.now()) + ms;
  }

  get(key: string) {
    const { objects } = this.world.bucket;
    return this.call('get', objects.get(key)?.bytes.length ?? 0, () => objects.get(key));
  }

  async getRange(key: string, start: number, end: number) {
    return (await this.get(key))?.bytes.subarray(start, end);
  }

  async *list(prefix: string, startAfter = prefix) {
    const { bucket } = this.world;
    for (let after = startAfter; ; ) {
      const keys = await this.call('list', 0, () => bucket.page(prefix, after));
      for (const key of keys) yield { key, size: bucket.objects.get(key).bytes.length, modifiedAt: 0 };
      if (keys.length < KEYS_PER_PAGE) return;
      after = keys.at(-1);
    }
  }

  putIfAbsent(key: string, bytes: Uint8Array) {
    return this.putIfMatch(key, bytes, undefined);
  }

  putIfMatch(key: string, bytes: Uint8Array, etag: string | undefined) {
    return this.call('put', bytes.length, () => this.world.bucket.putIf(key, bytes, etag));
  }

  /** A call takes effect halfway through its time, which is spread evenly over a third either side of the mean. */
  private async call<T>(kind: keyof Bucket['calls'], bytes: number, effect: () => T) {
    const { bucket, random } = this.world;
    const ms = (assumed.s3CallMs * 2 * (1 + random.next())) / 3 + bytes / BYTES_PER_MS;
    bucket.calls[kind]++;
    await this.sleep(ms / 2);
    const answer = effect();
    await this.pass(ms / 2);
    return answer;
  }

  private async pass(ms: number) {
    await this.world.scheduler.sleep(ms);
    this.world.takeCpuMs();
  }
}

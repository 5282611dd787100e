import { UnavailableError } from '../../../shared/errors.ts';
import type { ObjectStore } from '../../../shared/store/object-store.ts';
import type { MemoryStore } from '../../support/memory-store.ts';
import type { Random } from './random.ts';
import type { Scheduler } from './scheduler.ts';

/**
 * | Fault | The call takes effect | The caller gets |
 * |---|---|---|
 * | `503` | no | an error |
 * | `409` | on a later try, as the S3 store makes | the answer, or an error when the tries run out |
 * | `412` | yes | a refusal, since its retry met its own first attempt |
 * | `lost response` | yes | an error |
 * | `late write` | after the caller has moved on | an error |
 * | `stall` | minutes late | the answer |
 * | `crash before`, `crash after` | no, yes | nothing ever again |
 */
export const faults = [
  '503',
  '409',
  '412',
  'lost response',
  'late write',
  'stall',
  'crash before',
  'crash after',
] as const;
export type Fault = (typeof faults)[number];

export interface Network {
  readonly objects: MemoryStore;
  readonly scheduler: Scheduler;
  readonly random: Random;
  /** Asked once for each call, in order. */
  faultFor(operation: string, key: string): Fault | undefined;
}

const never = new Promise<never>(() => {});

/** One process's connection to the store. Calls take time, so those of different processes interleave. */
export class FaultyStore implements ObjectStore {
  isDead = false;

  constructor(
    private readonly network: Network,
    private readonly onCrash: () => void,
  ) {}

  get(key: string) {
    return this.call('get', key, () => this.network.objects.get(key));
  }

  getRange(key: string, start: number, end: number) {
    return this.call('get', key, () => this.network.objects.getRange(key, start, end));
  }

  /** In small pages, so that the store changes while a listing is under way. */
  async *list(prefix: string, startAfter?: string) {
    for (let after = startAfter; ; ) {
      const page = await this.call('list', prefix, async () => {
        const listed = [];
        for await (const object of this.network.objects.list(prefix, after))
          if (listed.push(object) === 25) break;
        return listed;
      });
      yield* page;
      if (page.length < 25) return;
      after = page[24].key;
    }
  }

  putIfAbsent(key: string, bytes: Uint8Array) {
    const sent = Uint8Array.from(bytes);
    return this.call('put', key, () => this.network.objects.putIfAbsent(key, sent));
  }

  putIfMatch(key: string, bytes: Uint8Array, etag: string) {
    return this.call('put', key, () => this.network.objects.putIfMatch(key, bytes, etag));
  }

  /** Not atomic: a failure may come between two halves. */
  async delete(keys: readonly string[]) {
    const middle = Math.ceil(keys.length / 2);
    for (const half of [keys.slice(0, middle), keys.slice(middle)])
      if (half.length > 0) await this.call('delete', half[0], () => this.network.objects.delete(half));
  }

  private async call<T>(operation: string, key: string, effect: () => Promise<T>): Promise<T> {
    if (this.isDead) return never;
    const { scheduler, random } = this.network;
    const fault = this.network.faultFor(operation, key);
    const fail = () => (this.isDead ? never : Promise.reject(new UnavailableError(`${fault} on ${key}`)));
    if (fault === 'crash before') return this.crash();
    await scheduler.sleep(fault === 'stall' ? random.spread(1000, 300_000) : random.spread(2, 200));
    if (fault === '503') return fail();
    if (fault === 'late write') {
      scheduler.after(random.spread(10, 60_000), effect);
      return fail();
    }
    if (fault === '409') {
      await scheduler.sleep(random.spread(20, 2000));
      if (random.chance(0.3)) return fail();
    }
    const answer = await effect();
    if (fault === 'crash after') return this.crash();
    await scheduler.sleep(random.spread(2, 200));
    if (this.isDead) return never;
    if (fault === 'lost response') return fail();
    return fault === '412' ? effect() : answer;
  }

  private crash() {
    if (!this.isDead) this.onCrash();
    this.isDead = true;
    return never;
  }
}

import { setImmediate } from 'node:timers/promises';
import { promqlLimits } from '../limits.ts';

/** Units of work, each about a sample's, between two looks at the clock. */
const WORK_PER_LOOK = 20_000;

/** Keeps long work from holding the event loop: `if (pacer.isDue(work)) await pacer.pause()`. */
export class Pacer {
  readonly #signal: AbortSignal | undefined;
  #work = 0;
  #sliceStart = performance.now();

  constructor(signal?: AbortSignal) {
    this.#signal = signal;
  }

  /** With no measure of the work, it looks at the clock each time. */
  isDue(work: number = WORK_PER_LOOK): boolean {
    this.#work += work;
    if (this.#work < WORK_PER_LOOK) return false;
    this.#work = 0;
    return performance.now() - this.#sliceStart >= promqlLimits.sliceMs;
  }

  /** Throws the signal's reason once it has aborted. */
  async pause(): Promise<void> {
    await setImmediate();
    this.#signal?.throwIfAborted();
    this.#sliceStart = performance.now();
  }
}

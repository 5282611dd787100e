import { setTimeout as sleep } from 'node:timers/promises';

/** The time that functions and S3 report, which a test can move on to pass grace periods and retention. */
export class ReplicaClock {
  readonly #jumps: { at: number; by: number }[] = [];

  get offsetMs(): number {
    return this.#jumps.reduce((sum, { by }) => sum + by, 0);
  }

  /** What this clock showed at a real time. */
  fromRealTime(time: number): number {
    return this.#jumps.reduce((shown, { at, by }) => (time >= at ? shown + by : shown), time);
  }

  /** Jumps on a whole second, since S3 dates objects no finer. */
  async advance(by: number): Promise<void> {
    const at = Math.ceil(Date.now() / 1000) * 1000;
    await sleep(at - Date.now() + 5);
    this.#jumps.push({ at, by });
  }
}

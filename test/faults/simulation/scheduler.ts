import { setImmediate } from 'node:timers/promises';

/** Simulated time. One event happens at a time, and all that it sets off runs before the next. */
export class Scheduler {
  /** Latest first. Events of the same time keep the order in which they were made. */
  private readonly events: { at: number; happen: () => void }[] = [];
  private failure: { error: unknown } | undefined;

  constructor(private time: number) {}

  now() {
    return this.time;
  }

  after(ms: number, happen: () => void) {
    const at = this.time + Math.ceil(ms);
    this.events.splice(this.events.findLastIndex((event) => event.at > at) + 1, 0, { at, happen });
  }

  sleep(ms: number) {
    return new Promise<void>((resolve) => this.after(ms, resolve));
  }

  /** Starts something beside the rest. If it throws, so does `run`. */
  spawn(activity: () => Promise<unknown>) {
    activity().catch((error) => {
      this.failure ??= { error };
    });
  }

  /** Runs until no event is left. */
  async run() {
    for (;;) {
      await setImmediate();
      if (this.failure) throw this.failure.error;
      const event = this.events.pop();
      if (!event) return;
      this.time = event.at;
      event.happen();
    }
  }
}

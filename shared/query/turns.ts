/** Runs a few tasks at a time, in order of arrival. */
export class Turns {
  /** Each starts a task that waits for its turn. */
  private readonly waiting = new Set<() => void>();
  private running = 0;

  constructor(private readonly concurrency: number) {}

  /** A task whose signal aborts before its turn never starts, and this throws the reason. */
  async run<T>(task: () => Promise<T>, signal: AbortSignal): Promise<T> {
    signal.throwIfAborted();
    if (this.running < this.concurrency) this.running++;
    else await this.turn(signal);
    try {
      return await task();
    } finally {
      // The turn passes straight on, so that a newcomer cannot take it first.
      const [next] = this.waiting;
      if (next) next();
      else this.running--;
    }
  }

  private turn(signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.waiting.delete(begin);
        reject(signal.reason);
      };
      const begin = (): void => {
        this.waiting.delete(begin);
        signal.removeEventListener('abort', leave);
        resolve();
      };
      this.waiting.add(begin);
      signal.addEventListener('abort', leave, { once: true });
    });
  }
}

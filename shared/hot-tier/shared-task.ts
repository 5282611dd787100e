/** Work that is done once however many wait for it, and is stopped when the last of them leaves. */
export class SharedTask {
  private readonly stop = new AbortController();
  private readonly done: Promise<void>;
  private hasEnded = false;
  private waiters = 0;

  /** Somebody must wait for it before the caller yields. */
  constructor(work: (signal: AbortSignal) => Promise<void>) {
    this.done = work(this.stop.signal).finally(() => {
      this.hasEnded = true;
    });
  }

  /** Throws the first failure, or the signal's reason, once the tasks that nobody else wants have stopped. */
  static async all(tasks: readonly SharedTask[], signal: AbortSignal): Promise<void> {
    if (tasks.length === 0) return;
    for (const task of tasks) task.waiters++;
    let leave = (): void => {};
    try {
      await new Promise((resolve, reject) => {
        leave = () => reject(signal.reason);
        signal.addEventListener('abort', leave);
        Promise.all(tasks.map((task) => task.done)).then(resolve, reject);
      });
    } finally {
      signal.removeEventListener('abort', leave);
      const unwanted = tasks.filter((task) => --task.waiters === 0 && !task.hasEnded);
      for (const task of unwanted) task.stop.abort();
      await Promise.allSettled(unwanted.map((task) => task.done));
    }
  }
}

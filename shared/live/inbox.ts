import { tailLimits } from '../limits.ts';

/** A client's messages that wait to be answered. */
export class Inbox {
  readonly waiting: string[] = [];
  private wake: (() => void) | undefined;

  /** False, and the message is dropped, when too many wait. */
  add(text: string): boolean {
    if (this.waiting.length >= tailLimits.maxWaitingCommands) return false;
    this.waiting.push(text);
    this.wake?.();
    return true;
  }

  /** Resolves after `ms`, or sooner when a message waits or `signal` aborts. */
  pause(ms: number, signal: AbortSignal): Promise<void> {
    if (signal.aborted || this.waiting.length > 0) return Promise.resolve();
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        signal.removeEventListener('abort', wake);
        resolve();
      };
      const timer = setTimeout(wake, ms);
      signal.addEventListener('abort', wake);
      this.wake = wake;
    });
  }
}

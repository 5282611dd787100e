import type { Random } from './random.ts';
import type { Scheduler } from './scheduler.ts';

const DAY = 86_400_000;

export interface Message {
  readonly id: string;
  readonly payload: Uint8Array;
  readonly rows: readonly string[];
}

/** At least once, in any order and any grouping, like SQS on a bad day. */
export class UnrulyQueue {
  private readonly visible: Message[] = [];
  private readonly receivers: (() => void)[] = [];

  constructor(
    private readonly scheduler: Scheduler,
    private readonly random: Random,
    private readonly repeatChance: number,
  ) {}

  send(message: Message) {
    this.showAfter(this.random.spread(1, 3000), message);
    // A repeat may come at once, beside the original, or weeks later from among the dead letters.
    while (this.random.chance(this.repeatChance)) this.showAfter(this.random.spread(1, 28 * DAY), message);
  }

  /** Waits for messages. The receiver must hand back whatever it does not finish with. */
  async receive() {
    while (this.visible.length === 0) await new Promise<void>((resolve) => this.receivers.push(resolve));
    const count = Math.min(this.visible.length, this.random.between(1, 4));
    return Array.from({ length: count }).flatMap(() =>
      this.visible.splice(this.random.between(0, this.visible.length - 1), 1),
    );
  }

  handBack(messages: readonly Message[]) {
    for (const message of messages) this.showAfter(this.random.spread(100, 600_000), message);
  }

  /** Any idle writer may be the one that gets it, so some sit idle for long with an old copy of the table. */
  private showAfter(ms: number, message: Message) {
    this.scheduler.after(ms, () => {
      this.visible.push(message);
      this.scheduler.after(this.random.spread(1, 2000), () => {
        const [wake] = this.receivers.splice(this.random.between(0, this.receivers.length - 1), 1);
        wake?.();
      });
    });
  }
}

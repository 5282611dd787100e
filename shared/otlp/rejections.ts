import { RequestError } from '../errors.ts';
import type { Signal } from '../table/built-in-columns.ts';

/**
 * Thrown for a record that decodes but cannot be stored, and always caught by the decoder.
 * It is no `Error`, because a stack trace for each of a million bad records takes seconds.
 */
export class BadRecord {
  constructor(readonly message: string) {}
}

export function wrongSignal(found: Signal, expected: Signal): RequestError {
  const message = `The body holds ${found}, not ${expected}. Send it to /v1/${found}.`;
  return new RequestError(400, 'wrong_signal', message);
}

const REASONS_SHOWN = 5;

/** The records of one request that were rejected, counted by reason. */
export class Rejections {
  count = 0;
  private readonly reasons = new Map<string, number>();

  add(reason: string): void {
    this.count++;
    const seen = this.reasons.get(reason);
    if (seen || this.reasons.size < REASONS_SHOWN) this.reasons.set(reason, (seen ?? 0) + 1);
  }

  describe(): string {
    return [...this.reasons].map(([reason, count]) => `${reason} (${count})`).join('; ');
  }
}

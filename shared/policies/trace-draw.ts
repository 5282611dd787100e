import { createHash } from 'node:crypto';

/** As many as a double holds exactly. The 14th digit would move a threshold by less than 2^-52. */
const DIGITS = 13;
const LOW_56_BITS = -14;

const hexId = /^(?:[0-9a-f]{16}){1,2}$/;
const asciiId = /^(?:[2-7][0-9a-f]){16}$/;

export interface Draw {
  /** From 0 up to 1, evenly spread over traces. A row is kept when this is at least 1 minus its rate. */
  readonly value: number;
  /** Whether it is OpenTelemetry's own randomness, by which an earlier sampler may have chosen too. */
  readonly isStandard: boolean;
}

/**
 * OpenTelemetry's randomness, the id's low 56 bits, or a hash where those are plainly a counter, padding or text.
 * It depends on the id alone, since logs carry no trace state and must agree with their spans.
 */
export function drawOf(traceId: string, alwaysHash: boolean): Draw {
  const id = traceId.toLowerCase().replaceAll('-', '');
  const low = id.slice(LOW_56_BITS);
  const isStandard = !alwaysHash && hexId.test(id) && !/(.)\1{4}/.test(low) && !asciiId.test(id);
  const digits = isStandard ? low : createHash('sha256').update(id.padStart(32, '0')).digest('hex');
  return { value: Number.parseInt(digits.slice(0, DIGITS), 16) / 16 ** DIGITS, isStandard };
}

/** The share of traces that an earlier sampler let through by the same bits, as its `ot=th:` says; else 1. */
export function earlierRate(traceState: string): number {
  const members = /(?:^|,)[ \t]{0,8}ot=([^,]*)/.exec(traceState)?.[1] ?? '';
  const threshold = /(?:^|;)th:([0-9a-f]{1,14})(?:;|$)/.exec(members)?.[1];
  if (!threshold || /(?:^|;)rv:/.test(members)) return 1;
  return 1 - Number.parseInt(threshold, 16) / 16 ** threshold.length;
}

import { RequestError } from '../errors.ts';
import { exploreLimits } from '../limits.ts';
import { resolveRange } from '../query/time-range.ts';
import { timestampValue, type Value } from '../query/values.ts';
import type { TimeRange } from '../sql/compiled-query.ts';
import { nsOfMs } from './durations.ts';
import { bounded, earlier, type Interval, later } from './row-times.ts';
import type { Period, TimelineAnswer } from './schemas.ts';
import type { Source } from './source.ts';

export interface AskedRange {
  readonly start_time?: string;
  readonly end_time?: string;
}

const SECOND_NS = 1_000_000_000n;
export const MINUTE_NS = 60n * SECOND_NS;

/** From a minute on, these are steps that aggregates can answer. */
const usualSteps = [
  ...[1, 2, 5, 10, 15, 30],
  ...[1, 5, 10, 15, 30].map((minutes) => minutes * 60),
  ...[1, 3, 6, 12].map((hours) => hours * 3600),
  ...[1, 7, 30, 365, 3650].map((days) => days * 86_400),
].map((seconds) => BigInt(seconds) * SECOND_NS);

export function rangeOf({ start_time, end_time }: AskedRange): TimeRange | undefined {
  return resolveRange(start_time, end_time, Date.now());
}

/** A range with both ends, for a rate or a chart. With only a start it ends now, and otherwise the rows set what is missing. */
export function periodOf(source: Source, asked: AskedRange): Interval {
  const range = rangeOf(asked);
  const now = nsOfMs(Date.now());
  if (range?.start !== undefined) return bounded({ start: range.start, end: range.end ?? now });
  const rows = source.times.extent(bounded(range)) ?? { start: (range?.end ?? now) - MINUTE_NS, end: now };
  return bounded({
    start: rows.start - (rows.start % MINUTE_NS),
    end: range?.end ?? divideUp(rows.end, MINUTE_NS) * MINUTE_NS,
  });
}

export function periodAnswer({ start, end }: Interval): Period {
  return { start_time: timestampValue(start), end_time: timestampValue(end) };
}

export function secondsIn({ start, end }: Interval): number {
  return Number(end - start) / 1e9;
}

/** A period in steps that count from 1970, so that a chart keeps its shape as it moves. The outer two may be cut short. */
export class Timeline {
  readonly length: number;
  /** The number of a row's step. */
  readonly stepSql: string;
  private readonly step: bigint;
  private readonly first: bigint;

  constructor(
    readonly period: Interval,
    step: bigint | undefined,
    leastDefaultStep = SECOND_NS,
  ) {
    const stepsOf = (size: bigint): number =>
      period.end > period.start ? Number(divideUp(period.end, size) - period.start / size) : 0;
    const fits = (size: bigint): boolean =>
      size >= leastDefaultStep && period.end - period.start <= size * BigInt(exploreLimits.defaultPoints);
    this.step = step ?? usualSteps.find(fits) ?? period.end;
    if (this.step === 0n || this.step % SECOND_NS !== 0n)
      throw badStep('expected whole seconds, at least one');
    this.length = stepsOf(this.step);
    if (this.length > exploreLimits.maxPoints)
      throw badStep(`it gives ${this.length} points, and a chart may have ${exploreLimits.maxPoints}`);
    this.first = period.start / this.step;
    this.stepSql = `p_time_ns / ${this.step}`;
  }

  /** The place in a line of a value of `stepSql`. */
  indexOf(stepNumber: Value | undefined): number {
    return Number(stepNumber) - Number(this.first);
  }

  /** A value for each step. */
  line<T>(valueAt: (index: number) => T): T[] {
    return Array.from({ length: this.length }, (_, index) => valueAt(index));
  }

  /** The seconds of a step that are inside the period. */
  secondsAt(index: number): number {
    const start = this.startOf(index);
    return secondsIn({
      start: later(start, this.period.start),
      end: earlier(start + this.step, this.period.end),
    });
  }

  /** The same in SQL and in nanoseconds, from a value of `stepSql`. */
  widthSql(stepNumber: string): string {
    const start = `${stepNumber} * ${this.step}`;
    return `(least(${this.period.end} - ${start}, ${this.step}) - greatest(${this.period.start} - ${start}, 0))`;
  }

  answer(): TimelineAnswer {
    return {
      ...periodAnswer(this.period),
      step_seconds: Number(this.step / SECOND_NS),
      times: this.line((index) => timestampValue(this.startOf(index))),
    };
  }

  private startOf(index: number): bigint {
    return (this.first + BigInt(index)) * this.step;
  }
}

function divideUp(dividend: bigint, divisor: bigint): bigint {
  return (dividend + divisor - 1n) / divisor;
}

function badStep(problem: string): RequestError {
  return new RequestError(400, 'invalid_request', `"step": ${problem}.`);
}

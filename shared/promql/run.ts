import { promqlLimits } from '../limits.ts';
import { tooMany } from './errors.ts';
import { Pacer } from './pacer.ts';
import type { SeriesSource, Steps } from './series-source.ts';
import type { Duration, TimeShift } from './syntax.ts';

export interface QueryRange {
  readonly startMs: number;
  readonly endMs: number;
  readonly stepMs: number;
}

export interface QueryOptions {
  readonly source: SeriesSource;
  /** When it aborts, the query throws its reason. */
  readonly signal?: AbortSignal;
  readonly lookbackMs?: number;
}

/** Where an evaluation says what it left out or doubts. */
export interface Annotations {
  warn(message: string): void;
  inform(message: string): void;
}

/** One evaluation of a query: its times, what it has used of its limits, and its annotations. */
export class Run extends Pacer implements Annotations {
  readonly warnings = new Set<string>();
  readonly infos = new Set<string>();
  readonly source: SeriesSource;
  readonly lookbackMs: number;
  /** How many delta series instant selectors have read so far. */
  sampledDeltas = 0;
  readonly #query: { startMs: number; stepMs: number; rangeMs: number };
  #samples = 0;

  constructor({ startMs, endMs, stepMs }: QueryRange, options: QueryOptions) {
    super(options.signal);
    this.source = options.source;
    this.lookbackMs = options.lookbackMs ?? promqlLimits.lookbackMs;
    this.#query = { startMs, stepMs, rangeMs: endMs - startMs };
  }

  get samplesLeft(): number {
    return promqlLimits.maxSamples - this.#samples;
  }

  /** Counts samples that stay in memory. */
  hold(samples: number): void {
    this.#samples += samples;
    if (this.samplesLeft < 0) throw tooMany('samples', promqlLimits.maxSamples);
  }

  warn(message: string): void {
    if (this.warnings.size < promqlLimits.maxAnnotations) this.warnings.add(message);
  }

  inform(message: string): void {
    if (this.infos.size < promqlLimits.maxAnnotations) this.infos.add(message);
  }

  millisecondsOf(duration: Duration): number {
    return typeof duration === 'number' ? duration : duration(this.#query);
  }

  /** The times that an expression reads at the steps. With `@` they are all one, and the step is 0. */
  shift(steps: Steps, { offset, at }: TimeShift): Steps {
    const offsetMs = this.millisecondsOf(offset);
    if (at === undefined) return { ...steps, startMs: steps.startMs - offsetMs };
    const { startMs, rangeMs } = this.#query;
    const atMs = at === 'start' ? startMs : at === 'end' ? startMs + rangeMs : at;
    return { startMs: atMs - offsetMs, stepMs: 0, count: steps.count };
  }
}

import { Meters } from './meters.ts';
import { type DemoSignal, type Message, Outbox } from './otlp-json.ts';
import { Random } from './random.ts';
import type { Recorder } from './tracing.ts';

/** One made-up application. What it does may depend on the time, as an incident would. */
export interface Scenario {
  /** Records the requests that begin in the second from `secondMs`. */
  act(recorder: Recorder, secondMs: number): void;
  /** Sets its gauges, just before metrics are collected. */
  measure(recorder: Recorder, atMs: number): void;
}

export interface DemoRequest {
  readonly signal: DemoSignal;
  readonly body: Message;
}

const collectEveryMs = 10_000;

/** Plays scenarios a second at a time. The date seeds each second, so its traces are the same in every run. */
export class Simulation {
  private readonly traces = new Outbox('traces');
  private readonly logs = new Outbox('logs');
  private readonly metrics = new Outbox('metrics');
  private readonly meters: Meters;
  private playedMs: number;

  constructor(
    private readonly scenarios: readonly Scenario[],
    startMs: number,
  ) {
    this.playedMs = Math.ceil(startMs / 1000) * 1000;
    this.meters = new Meters(this.playedMs);
  }

  /** The OTLP/JSON requests for every whole second up to `endMs` that has not been played. */
  playUntil(endMs: number): DemoRequest[] {
    const { traces, logs, metrics, meters } = this;
    while (this.playedMs + 1000 <= endMs) {
      const secondMs = this.playedMs;
      this.playedMs += 1000;
      const recorder = { random: new Random(`${secondMs}`), traces, logs, meters };
      for (const scenario of this.scenarios) scenario.act(recorder, secondMs);
      if (this.playedMs % collectEveryMs !== 0) continue;
      for (const scenario of this.scenarios) scenario.measure(recorder, this.playedMs);
      meters.collect(this.playedMs, metrics);
    }
    return [traces, logs, metrics].flatMap((outbox) => {
      const body = outbox.take();
      return body ? [{ signal: outbox.signal, body }] : [];
    });
  }
}

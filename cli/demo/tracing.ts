import type { Meters } from './meters.ts';
import {
  type Attributes,
  keyValues,
  type Message,
  type Outbox,
  type Service,
  unixNano,
} from './otlp-json.ts';
import type { Random } from './random.ts';

/** What a made-up application records into. */
export interface Recorder {
  readonly random: Random;
  readonly traces: Outbox;
  readonly logs: Outbox;
  readonly meters: Meters;
}

export interface SpanOptions {
  readonly service: Service;
  readonly name: string;
  readonly kind: keyof typeof spanKinds;
  readonly attributes?: Attributes;
}

const spanKinds = { internal: 1, server: 2, client: 3, producer: 4, consumer: 5 } as const;
const severities = { DEBUG: 5, INFO: 9, WARN: 13, ERROR: 17 } as const;
const errorStatus = 2;

/** Runs `body` as the root span of a new trace. */
export function trace<T>(
  recorder: Recorder,
  startMs: number,
  options: SpanOptions,
  body: (span: Span) => T,
): T {
  return new Span(recorder, { id: recorder.random.hex(16), nowMs: startMs }, undefined, options).run(body);
}

/** A span in made-up time, which passes only in `work`. So children always lie inside their parents. */
export class Span {
  private readonly id: string;
  private readonly startMs: number;
  private readonly events: Message[] = [];
  private attributes: Attributes;
  private status: Message = {};

  constructor(
    readonly recorder: Recorder,
    private readonly trace: { readonly id: string; nowMs: number },
    private readonly parentId: string | undefined,
    private readonly options: SpanOptions,
  ) {
    this.id = recorder.random.hex(8);
    this.startMs = trace.nowMs;
    this.attributes = options.attributes ?? {};
  }

  get random(): Random {
    return this.recorder.random;
  }

  get service(): Service {
    return this.options.service;
  }

  get elapsedMs(): number {
    return this.trace.nowMs - this.startMs;
  }

  /** Lets about `medianMs` pass. */
  work(medianMs: number, spread?: number): void {
    this.trace.nowMs += this.random.around(medianMs, spread);
  }

  set(attributes: Attributes): void {
    this.attributes = { ...this.attributes, ...attributes };
  }

  event(name: string, attributes: Attributes = {}): void {
    this.events.push({ name, timeUnixNano: unixNano(this.trace.nowMs), attributes: keyValues(attributes) });
  }

  log(severity: keyof typeof severities, body: string, attributes: Attributes = {}): void {
    this.recorder.logs.add(this.service, {
      timeUnixNano: unixNano(this.trace.nowMs),
      severityText: severity,
      severityNumber: severities[severity],
      body: { stringValue: body },
      attributes: keyValues(attributes),
      traceId: this.trace.id,
      spanId: this.id,
    });
  }

  fail(message?: string): void {
    this.status = { code: errorStatus, message: message ?? this.status.message };
  }

  /** Fails the span where a fault begins, with the event and the log line that an SDK's user would add. */
  exception(type: string, message: string, stackTrace?: string): void {
    const exception = {
      'exception.type': type,
      'exception.message': message,
      ...(stackTrace && { 'exception.stacktrace': stackTrace }),
    };
    this.event('exception', exception);
    this.log('ERROR', `${this.options.name} failed: ${type}: ${message}`, exception);
    this.fail(message);
  }

  child<T>(options: SpanOptions, body: (span: Span) => T): T {
    return new Span(this.recorder, this.trace, this.id, options).run(body);
  }

  /** Runs `body` inside the span, then ends and records it. */
  run<T>(body: (span: Span) => T): T {
    this.work(0.2);
    const result = body(this);
    this.work(0.1);
    this.recorder.traces.add(this.service, {
      traceId: this.trace.id,
      spanId: this.id,
      parentSpanId: this.parentId,
      name: this.options.name,
      kind: spanKinds[this.options.kind],
      startTimeUnixNano: unixNano(this.startMs),
      endTimeUnixNano: unixNano(this.trace.nowMs),
      attributes: keyValues(this.attributes),
      events: this.events,
      status: this.status,
    });
    return result;
  }
}

import {
  type Attributes,
  keyValues,
  type Message,
  type Outbox,
  type Service,
  unixNano,
} from './otlp-json.ts';

export type Instrument = { readonly name: string; readonly unit: string; readonly description: string } & (
  | { readonly type: 'gauge' | 'counter' }
  | { readonly type: 'histogram'; readonly bounds: readonly number[] }
);

interface Series {
  readonly service: Service;
  readonly instrument: Instrument;
  readonly attributes: Attributes;
  last: number;
  sum: number;
  count: number;
  readonly bucketCounts: number[];
}

const cumulative = 2;

/** Aggregates measurements as an SDK does: cumulatively, from `startMs`. */
export class Meters {
  private readonly series = new Map<string, Series>();

  constructor(private readonly startMs: number) {}

  record(service: Service, instrument: Instrument, value: number, attributes: Attributes = {}): void {
    const key = JSON.stringify([service.name, instrument.name, attributes]);
    const bounds = [...(instrument.type === 'histogram' ? instrument.bounds : []), Number.POSITIVE_INFINITY];
    const known = this.series.get(key);
    // Another version is another process, which counts from zero.
    const series = (known?.service.version === service.version ? known : undefined) ?? {
      service,
      instrument,
      attributes,
      last: 0,
      sum: 0,
      count: 0,
      bucketCounts: bounds.map(() => 0),
    };
    this.series.set(key, series);
    const bucket = bounds.findIndex((bound) => value <= bound);
    series.bucketCounts[bucket] = (series.bucketCounts[bucket] ?? 0) + 1;
    series.last = value;
    series.sum += value;
    series.count++;
  }

  /** Adds a point for every series. */
  collect(atMs: number, outbox: Outbox): void {
    for (const series of this.series.values()) {
      const { name, unit, description } = series.instrument;
      outbox.add(series.service, { name, unit, description, ...this.dataOf(series, atMs) });
    }
  }

  private dataOf({ instrument, attributes, last, sum, count, bucketCounts }: Series, atMs: number): Message {
    const point = { timeUnixNano: unixNano(atMs), attributes: keyValues(attributes) };
    const sinceStart = (values: Message): Message => ({
      aggregationTemporality: cumulative,
      dataPoints: [{ ...point, startTimeUnixNano: unixNano(this.startMs), ...values }],
    });
    switch (instrument.type) {
      case 'gauge':
        return { gauge: { dataPoints: [{ ...point, asDouble: last }] } };
      case 'counter':
        return { sum: { isMonotonic: true, ...sinceStart({ asDouble: sum }) } };
      case 'histogram': {
        const buckets = { explicitBounds: instrument.bounds, bucketCounts: bucketCounts.map(String) };
        return { histogram: sinceStart({ count: `${count}`, sum, ...buckets }) };
      }
    }
  }
}

import { WireError } from '../codec/proto-reader.ts';
import { RequestError } from '../errors.ts';
import type { Decoded } from '../ingest/ingestor.ts';
import type { MetadataMemory } from './metadata-memory.ts';
import { OtlpRewrite } from './otlp-rewrite.ts';
import { type MetricRow, NAME_LABEL, writeMetric } from './prometheus-metric.ts';
import { type RemoteWriteVersion, readWriteRequest } from './prometheus-request.ts';
import type { Series, WriteRequest } from './prometheus-series.ts';

/** Marks rows whose names and labels are Prometheus's own already, and need no translating from OTLP's. */
const SCOPE_NAME = 'prometheus.remote_write';

export interface RemoteWrite {
  readonly version: RemoteWriteVersion;
  /** Already inflated. */
  readonly body: Uint8Array;
  readonly stream: string;
}

export interface Written {
  samples: number;
  histograms: number;
  exemplars: number;
}

/** Decodes a request into metric rows, with every label as an attribute and `job` as the service too. */
export function decodeRemoteWrite(
  request: RemoteWrite,
  memory: MetadataMemory,
  now: number,
): Decoded & { readonly written: Written } {
  const otlp = new OtlpRewrite(now);
  const { series: allSeries, families } = read(request, otlp);
  for (const [family, metadata] of families) memory.remember(request.stream, family, metadata);
  const written = { samples: 0, histograms: 0, exemplars: 0 };

  function writeSeries(series: Series): void {
    const metadata = series.metadata ?? memory.of(request.stream, series.labels.get(NAME_LABEL) ?? '');
    for (const { point, exemplars } of rowsOf(series)) {
      if (!otlp.record(() => writeMetric(otlp, { series, metadata, point, exemplars }))) continue;
      if (point) written['value' in point ? 'samples' : 'histograms']++;
      written.exemplars += exemplars.length;
    }
  }

  for (const [job, ofJob] of byJob(withExemplarsJoined(allSeries))) {
    otlp.message(1, () => {
      if (job) otlp.message(1, () => otlp.attribute(1, 'service.name', job));
      otlp.message(2, () => {
        otlp.message(1, () => otlp.textField(1, SCOPE_NAME));
        for (const series of ofJob) writeSeries(series);
      });
    });
  }
  const decoded = otlp.decode('metrics', request.body);
  // All that the decoder can still reject is a row past the limit on days.
  const late = (decoded.partial?.rejected ?? 0) - otlp.rejections.count;
  return { ...decoded, written: { ...written, samples: Math.max(0, written.samples - late) } };
}

function read({ version, body }: RemoteWrite, otlp: OtlpRewrite): WriteRequest {
  try {
    return readWriteRequest(version, body, (bytes) => otlp.charge(bytes));
  } catch (cause) {
    if (!(cause instanceof WireError)) throw cause;
    const message = `The body is not a remote write ${version}.0 request: ${cause.message}.`;
    throw new RequestError(400, 'invalid_body', message, { cause });
  }
}

/** Prometheus sends each exemplar as a series with no sample. It joins the latest one with the same labels. */
function withExemplarsJoined(allSeries: readonly Series[]): readonly Series[] {
  if (allSeries.every(({ points }) => points.length > 0)) return allSeries;
  const latest = new Map<string, Series>();
  return allSeries.filter((series) => {
    const key = JSON.stringify([...series.labels]);
    const owner = series.points.length === 0 ? latest.get(key) : undefined;
    if (!owner) latest.set(key, series);
    else for (const exemplar of series.exemplars) owner.exemplars.push(exemplar);
    return !owner;
  });
}

function byJob(allSeries: readonly Series[]): Map<string | undefined, Series[]> {
  const jobs = new Map<string | undefined, Series[]>();
  for (const series of allSeries) {
    const job = series.labels.get('job');
    if (!jobs.get(job)?.push(series)) jobs.set(job, [series]);
  }
  return jobs;
}

/** An exemplar goes with the first point that is not before it, or else with the last. Both come in order. */
function* rowsOf({ points, exemplars }: Series): Generator<Pick<MetricRow, 'point' | 'exemplars'>> {
  if (points.length === 0 && exemplars.length > 0) yield { point: undefined, exemplars };
  let next = 0;
  for (const point of points) {
    const first = next;
    while (
      next < exemplars.length &&
      (point === points.at(-1) || (exemplars[next]?.time ?? 0n) <= point.time)
    )
      next++;
    yield { point, exemplars: exemplars.slice(first, next) };
  }
}

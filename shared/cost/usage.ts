import { passLimits, streamLimits, upkeepLimits, writerLimits } from '../limits.ts';
import { assumed, deployment, messagesPerEvent, usualWorkload } from './assumptions.ts';
import type { Measurements, RequestMeasurement, StoreCalls } from './measurements.ts';

/** Steady traffic, spread evenly over its streams. */
export interface Workload {
  /** Of OTLP protobuf before compression. */
  readonly gbPerDay: number;
  /** Likewise. Without it, what one Collector with the example configuration would send. */
  readonly requestKb?: number;
  readonly streams: number;
  readonly retentionDays: number;
  readonly queriesPerDay: number;
  readonly batchWindowSeconds: number;
}

/** What one function does in a second, on average. */
export interface Activity {
  readonly invocations: number;
  /** Running time, which is also the mean number of instances. */
  readonly seconds: number;
  readonly gets: number;
  /** Listings too. */
  readonly puts: number;
}

/** Rates are for a second. */
export interface Usage {
  readonly request: RequestMeasurement;
  readonly ingest: Activity;
  readonly writer: Activity;
  readonly maintenance: Activity;
  readonly api: Activity;
  readonly messages: number;
  /** Once compacted. */
  readonly tableBytes: number;
  /** Files that compaction replaces, which stay for the grace period. */
  readonly replacedBytes: number;
}

export const DAY_SECONDS = 86_400;

export function usageOf(workload: Workload, measured: Measurements): Usage {
  const { gbPerDay, requestKb, streams, queriesPerDay } = workload;
  const { collector, query } = assumed;
  const bytes = (gbPerDay * 1e9) / DAY_SECONDS;
  const gathered = Math.min(collector.requestBytes, (bytes * collector.flushSeconds) / streams);
  const request = requestOf(requestKb === undefined ? gathered : 1000 * requestKb, measured.requests);
  const requests = bytes / request.otlpBytes;
  const spans = requests * request.spans;
  const { files, ...writer } = writing(workload, measured, request, requests);
  const { rewrites, ...maintenance } = upkeep(streams, measured, spans, files);
  const queries = gbPerDay > 0 ? queriesPerDay / DAY_SECONDS : 0;
  const tableBytes = spans * measured.mergedFile.bytesPerSpan;
  return {
    request,
    ingest: ingesting(measured, request, requests),
    writer,
    maintenance,
    api: { invocations: queries, seconds: queries * query.seconds, gets: queries * query.s3Gets, puts: 0 },
    messages: requests * measured.calls.queueSends,
    tableBytes,
    replacedBytes: spans * measured.freshFile.bytesPerSpan + (rewrites - 1) * tableBytes,
  };
}

/** On the line through the two nearest that were measured. No request is smaller than the smallest of them. */
function requestOf(otlpBytes: number, measured: Measurements['requests']): RequestMeasurement {
  const next = measured.findIndex((request) => request.otlpBytes >= otlpBytes);
  const [low, high] = (next < 0 ? measured.slice(-2) : measured.slice(Math.max(0, next - 1))) as [
    RequestMeasurement,
    RequestMeasurement,
  ];
  if (next === 0) return low;
  const share = (otlpBytes - low.otlpBytes) / (high.otlpBytes - low.otlpBytes);
  const between = (name: keyof RequestMeasurement): number => low[name] + share * (high[name] - low[name]);
  return {
    otlpBytes,
    spans: between('spans'),
    sentBytes: between('sentBytes'),
    batchBytes: between('batchBytes'),
    messageBytes: between('messageBytes'),
    ingestCpuMs: between('ingestCpuMs'),
    writerCpuMs: between('writerCpuMs'),
  };
}

function ingesting({ calls }: Measurements, request: RequestMeasurement, requests: number): Activity {
  const workMs = requests * (request.ingestCpuMs + calls.queueSends * assumed.sqsCallMs);
  const instances = Math.ceil(workMs / 1000);
  const rechecks = Math.min(requests, (1000 * instances) / streamLimits.cacheMs);
  return activity(requests, workMs, [[rechecks, calls.recheck]]);
}

/** An event goes to a writer when it is full, or when its window ends. It makes a commit for each of its streams. */
function writing(
  { streams, batchWindowSeconds }: Workload,
  { calls, cpuMs, freshFile }: Measurements,
  request: RequestMeasurement,
  requests: number,
): Activity & { files: number } {
  const whenFull = requests / messagesPerEvent(request.messageBytes);
  const events = Math.max(whenFull, Math.min(requests, deployment.writerConcurrency / batchWindowSeconds));
  const commits = Math.min(requests, events * streams);
  const files = commits && commits * Math.ceil((requests * request.spans) / commits / freshFile.spans);
  const commit = events >= assumed.crowdedEventsPerSecond ? calls.crowdedCommit : calls.commit;
  const turns = Math.ceil(streams / writerLimits.streamConcurrency);
  const waitMs = Math.min(commits, events * turns) * commit.rounds * assumed.s3CallMs;
  const workMs = requests * request.writerCpuMs + commits * cpuMs.commit + waitMs;
  return {
    files,
    ...activity(events, workMs, [
      [commits, { ...commit, rounds: 0 }],
      [files, { get: 0, put: 1, list: 0, rounds: 0 }],
    ]),
  };
}

/** Follows `plannedMerges`: a row is merged once, again whenever its file grows enough, and when its day is over. */
function upkeep(
  streams: number,
  { calls, cpuMs, mergedFile }: Measurements,
  spans: number,
  files: number,
): Activity & { rewrites: number } {
  const { mergeFanIn } = upkeepLimits;
  const passes = 1 / (60 * deployment.passMinutes);
  const spansPerPass = spans / streams / passes;
  const growth = Math.min(mergedFile.spans / spansPerPass, DAY_SECONDS * passes);
  const rewrites = growth < 2 ? 1 : 2 + Math.floor(Math.log(growth) / Math.log(mergeFanIn));
  const smallMerges = (Math.min(files / 2, streams * passes) * mergeFanIn) / (mergeFanIn - 1);
  const merges = Math.max(smallMerges, (spans * rewrites) / mergedFile.spans);
  const workMs =
    passes * cpuMs.idlePass + merges * cpuMs.merge + (spans * rewrites * cpuMs.mergePerThousandSpans) / 1000;
  const { emptyPass, idlePass } = calls;
  const tables = streams / usualWorkload.streams;
  const turns = Math.ceil(streams / passLimits.tablesAtOnce);
  const rounds = emptyPass.rounds + turns * (idlePass.rounds - emptyPass.rounds);
  return {
    rewrites,
    ...activity(passes, workMs, [
      [passes * (1 - tables), { ...emptyPass, rounds }],
      [passes * tables, { ...idlePass, rounds }],
      [merges, calls.merge],
      // Each file is fetched, and so, at most, is the commit that added it.
      [2 * files, { get: 1, put: 0, list: 0, rounds: 1 / assumed.fetchesAtOnce }],
    ]),
  };
}

/** Lambda bills for waiting as it does for computing. */
function activity(invocations: number, workMs: number, steps: readonly [number, StoreCalls][]): Activity {
  const total = (of: (calls: StoreCalls) => number): number =>
    steps.reduce((sum, [rate, calls]) => sum + rate * of(calls), 0);
  const busyMs =
    workMs + invocations * assumed.invocationMs + total(({ rounds }) => rounds) * assumed.s3CallMs;
  const coldStarts = Math.min(invocations, Math.ceil(busyMs / 1000) / (60 * assumed.instanceMinutes));
  return {
    invocations,
    seconds: (busyMs + coldStarts * assumed.coldStartMs) / 1000,
    gets: total(({ get }) => get),
    puts: total(({ put, list }) => put + list),
  };
}

import { join } from 'node:path';
import { astronomyRequests, astronomySpans } from '../support/otlp-corpus.ts';
import { installClickHouse } from './clickhouse/install.ts';
import { jsonLines, spanRows } from './clickhouse/rows.ts';
import { writeFrames } from './frames.ts';
import { freshCopies } from './fresh-spans.ts';
import type { Benchmark } from './harness.ts';
import { megabytes, rateOf, times, whole } from './report.ts';

const leastSpeedRatio = 20;
const mostBytes = 1e9;
/** Peak memory depends on when the garbage collector happens to run. */
const memoryTolerance = 0.1;

/** From the Astronomy Shop's request bytes to committed Parquet. */
export const ingestBenchmark: Benchmark = async ({ folder, measure }) => {
  const requests = await astronomyRequests();
  const inputOf = (copies: number) => ({
    input: writeFrames(join(folder, `astronomy-${copies}`), freshCopies(requests, copies)),
    records: astronomySpans * copies,
  });
  const cold = inputOf(1);
  const warm = { ...cold, warmUp: cold.input };
  // One large insert suits ClickHouse best. Turning the requests into its rows is left off its clock.
  const rows = Buffer.concat(requests.map((request) => jsonLines(spanRows(request))));
  const peer = {
    workload: 'clickhouse-ingest',
    variant: await installClickHouse(),
    input: writeFrames(join(folder, 'astronomy-rows'), [rows]),
    records: astronomySpans,
  };
  const cases = [
    { label: 'Baseline, a column per key', workload: 'plain-ingest', variant: 'columns', ...warm },
    { label: 'Baseline, attributes as JSON text', workload: 'plain-ingest', variant: 'json', ...warm },
    { label: 'ClickHouse, JSON rows', ...peer, warmUp: peer.input },
    { label: 'Lakelet', workload: 'lakelet-ingest', ...warm },
    { label: 'Lakelet, ten times the input', workload: 'lakelet-ingest', ...warm, ...inputOf(10) },
    { label: 'Lakelet, in a new process', workload: 'lakelet-ingest', ...cold },
    { label: 'ClickHouse, in a new process', ...peer },
  ];
  const results = await measure(cases);
  const [asColumns, , clickHouse, ours, tenfold] = results;
  const baselineRate = rateOf(asColumns);
  const speedRatio = rateOf(ours) / baselineRate;
  const peakBytes = Math.max(ours.peakBytes, tenfold.peakBytes);
  const growth = tenfold.peakBytes / ours.peakBytes;
  return {
    title: `Ingest: ${whole(astronomySpans)} spans, from request bytes to committed Parquet`,
    table: [
      ['Path', 'Spans per CPU-second', 'Ratio', 'Bytes per span', 'Peak RSS'],
      ...results.map((result, index) => [
        cases[index].label,
        whole(rateOf(result)),
        times(rateOf(result) / baselineRate),
        (result.outputBytes / result.records).toFixed(1),
        megabytes(result.peakBytes),
      ]),
    ],
    targets: [
      {
        description: `At least ${leastSpeedRatio} times the baseline that writes the same columns`,
        found: times(speedRatio),
        isMet: speedRatio >= leastSpeedRatio,
      },
      {
        description: 'No slower than ClickHouse',
        found: times(rateOf(ours) / rateOf(clickHouse)),
        isMet: rateOf(ours) >= rateOf(clickHouse),
      },
      {
        description: `Under ${megabytes(mostBytes)}`,
        found: megabytes(peakBytes),
        isMet: peakBytes < mostBytes,
      },
      {
        description: `No more memory at ten times the input, within ${memoryTolerance * 100}%`,
        found: times(growth),
        isMet: growth <= 1 + memoryTolerance,
      },
    ],
  };
};

import { join } from 'node:path';
import { astronomyRequests, astronomySpans } from '../support/otlp-corpus.ts';
import { decodeRequest, encodeRequest } from '../support/otlp-reference.ts';
import { writeFrames } from './frames.ts';
import type { Benchmark } from './harness.ts';
import { rateOf, times, whole } from './report.ts';

/** Whether Lakelet's own JSON reader earns its place: both paths turn OTLP/JSON into protobuf. */
export const jsonBenchmark: Benchmark = async ({ folder, measure }) => {
  const requests = (await astronomyRequests()).map((request) =>
    encodeRequest('traces', 'json', decodeRequest('traces', 'protobuf', request)),
  );
  const input = { input: writeFrames(join(folder, 'astronomy-json'), requests), records: astronomySpans };
  const cases = [
    { label: '`JSON.parse`, then protobufjs', workload: 'json-to-protobuf', variant: 'plain', ...input },
    { label: "Lakelet's reader", workload: 'json-to-protobuf', variant: 'lakelet', ...input },
  ];
  const results = await measure(cases);
  return {
    title: `OTLP/JSON: ${whole(astronomySpans)} spans, from JSON bytes to protobuf bytes`,
    table: [
      ['Path', 'Spans per CPU-second', 'Ratio'],
      ...results.map((result, index) => [
        cases[index].label,
        whole(rateOf(result)),
        times(rateOf(result) / rateOf(results[0])),
      ]),
    ],
    targets: [],
  };
};

import { measured } from '../../shared/cost/measured.ts';
import type { Benchmark } from './harness.ts';
import { whole } from './report.ts';
import { simulateLoad, withoutSharing } from './scale/simulate-load.ts';

const spansPerSecond = 1_000_000;
const seconds = 90;
const mostLagSeconds = 15;

/** A million spans a second into one stream, in simulated time. It runs once, whatever `--runs` says. */
export const scaleBenchmark: Benchmark = async () => {
  const load = {
    spansPerSecond,
    seconds,
    request: measured.requests.at(-1),
    spansPerFile: measured.freshFile.spans,
    countsCpu: true,
  };
  const cases = [
    { label: 'Each commits its own, 5 writers', writers: 5, limits: withoutSharing },
    { label: 'Each commits its own, 200 writers', writers: 200, limits: withoutSharing },
    { label: 'Shared commits, 2 writers', writers: 2 },
    { label: 'Shared commits, 20 writers', writers: 20 },
    { label: 'Shared commits, 200 writers', writers: 200, hasHistory: true },
  ];
  const results = [];
  for (const settings of cases) results.push(await simulateLoad({ ...load, ...settings }));
  const ours = results.at(-1);
  return {
    title: `Scale: ${whole(spansPerSecond)} spans a second into one stream, for ${seconds} simulated seconds`,
    table: [
      [
        'Case',
        'Spans/s written',
        'Backlog, spans',
        'Lag, p99',
        'Commits/s',
        'Most writers',
        'Batches sent back',
      ],
      ...results.map((result, index) => [
        cases[index].label,
        whole(result.spansPerSecond),
        whole(result.backlogSpans),
        `${result.lagSeconds.toFixed(1)} s`,
        result.commitsPerSecond.toFixed(1),
        whole(result.peakWriters),
        whole(result.failedBatches),
      ]),
    ],
    targets: [
      {
        description: 'All that arrives is written, within 2%',
        found: `${whole(ours.spansPerSecond)} spans a second`,
        isMet: ours.spansPerSecond >= 0.98 * spansPerSecond,
      },
      {
        description: `Within ${mostLagSeconds} s at p99`,
        found: `${ours.lagSeconds.toFixed(1)} s`,
        isMet: ours.lagSeconds <= mostLagSeconds,
      },
    ],
  };
};

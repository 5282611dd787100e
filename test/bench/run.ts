import { mkdtemp, rm } from 'node:fs/promises';
import { cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf } from '../../shared/errors.ts';
import { corpusFolder } from '../support/otlp-corpus.ts';
import { acknowledgeBenchmark } from './acknowledge.ts';
import { bundleBenchmark } from './bundle.ts';
import { costBenchmark } from './cost.ts';
import { type Benchmark, buildWorkloads, measurer } from './harness.ts';
import { importBenchmark } from './import.ts';
import { ingestBenchmark } from './ingest.ts';
import { jsonBenchmark } from './json.ts';
import { promqlBenchmark } from './promql.ts';
import { pruningBenchmark } from './pruning.ts';
import { queriesBenchmark } from './queries.ts';
import { printReport } from './report.ts';
import { scaleBenchmark } from './scale.ts';
import { scaleTableBenchmark } from './scale-table.ts';
import { scrollingBenchmark } from './scrolling.ts';

/** `npm run bench -- [NAME...] [--runs N]`. Exits with 1 when a target is missed, and 2 when it cannot measure. */

const benchmarks = new Map<string, Benchmark>([
  ['ingest', ingestBenchmark],
  ['acknowledge', acknowledgeBenchmark],
  ['bundle', bundleBenchmark],
  ['queries', queriesBenchmark],
  ['pruning', pruningBenchmark],
  ['promql', promqlBenchmark],
  ['scrolling', scrollingBenchmark],
  ['json', jsonBenchmark],
  ['import', importBenchmark],
  ['cost', costBenchmark],
  ['scale', scaleBenchmark],
  ['scale-table', scaleTableBenchmark],
]);

async function main() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { runs: { type: 'string', default: '3' } },
  });
  const runs = Number(values.runs);
  if (!Number.isInteger(runs) || runs < 1) throw new Error('--runs takes a whole number from 1.');
  const names = positionals.length > 0 ? positionals : [...benchmarks.keys()];
  const unknown = names.find((name) => !benchmarks.has(name));
  if (unknown)
    throw new Error(`There is no benchmark ${unknown}. There are: ${[...benchmarks.keys()].join(', ')}.`);
  corpusFolder();

  const machine = `${cpus().length} × ${cpus()[0]?.model}, load ${loadavg()[0].toFixed(1)}`;
  console.log(`Node ${process.version} on ${machine}. Each figure is the median of ${runs}.`);
  const folder = await mkdtemp(join(tmpdir(), 'lakelet-bench-'));
  try {
    await buildWorkloads();
    for (const name of names) {
      const report = await benchmarks.get(name)({ folder, measure: measurer(folder, runs) });
      printReport(report);
      if (report.targets.some(({ isMet }) => !isMet)) process.exitCode = 1;
    }
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

await main().catch((error) => {
  console.error(messageOf(error));
  process.exitCode = 2;
});

import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { usualVolumes, usualWorkload } from '../../shared/cost/assumptions.ts';
import { billOf } from '../../shared/cost/bill.ts';
import { billTable } from '../../shared/cost/bill-table.ts';
import type { Measurements } from '../../shared/cost/measurements.ts';
import { astronomyRequests } from '../support/otlp-corpus.ts';
import {
  countCommitCalls,
  countCrowdedCommitCalls,
  countMergeCalls,
  countRequestCalls,
  measureIdlePass,
} from './cost/count-calls.ts';
import { measureWork } from './cost/measure-work.ts';
import type { Benchmark } from './harness.ts';
import { whole } from './report.ts';

const mostIdleDollars = 2;
const pathOf = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** Measures what `lakelet cost` rests on, and rewrites shared/cost/measured.ts and the table in docs/cost.md. */
export const costBenchmark: Benchmark = async ({ folder }) => {
  const work = await measureWork(await astronomyRequests(), folder);
  const idle = await measureIdlePass(folder);
  const calls = {
    ...(await countRequestCalls(folder)),
    commit: await countCommitCalls(folder),
    crowdedCommit: await countCrowdedCommitCalls(),
    merge: await countMergeCalls(folder),
    emptyPass: (await measureIdlePass(folder, 0)).calls,
    idlePass: idle.calls,
  };
  const measured = save({ ...work, cpuMs: { ...work.cpuMs, idlePass: idle.cpuMs }, calls });
  const bills = usualVolumes.map((gbPerDay) => billOf({ ...usualWorkload, gbPerDay }, measured));
  const docs = pathOf('docs/cost.md');
  const withTable = readFileSync(docs, 'utf8').replace(/^GB a day [^`]*/m, () => `${billTable(bills)}\n`);
  writeFileSync(docs, withTable);

  const idleDollars = bills[0].lakelet.total;
  return {
    title: 'Cost: what a request takes. All the measurements are now in shared/cost/measured.ts',
    table: [
      ['Spans', 'OTLP bytes', 'As sent', 'In the queue', 'Ingest, CPU-s a GB', 'Writer, CPU-s a GB'],
      ...measured.requests.map(({ spans, otlpBytes, sentBytes, messageBytes, ingestCpuMs, writerCpuMs }) => [
        ...[spans, otlpBytes, sentBytes, messageBytes].map(whole),
        ...[ingestCpuMs, writerCpuMs].map((ms) => whole((1e6 * ms) / otlpBytes)),
      ]),
    ],
    targets: [
      {
        description: `The idle bill is under $${mostIdleDollars} a month`,
        found: `$${idleDollars.toFixed(2)}`,
        isMet: idleDollars < mostIdleDollars,
      },
    ],
  };
};

/** Returns the figures as they were saved, to four digits. */
function save(measurements: Measurements): Measurements {
  const json = JSON.stringify(measurements, (_, it) =>
    typeof it === 'number' ? Number(it.toPrecision(4)) : it,
  );
  const path = pathOf('shared/cost/measured.ts');
  writeFileSync(
    path,
    `import type { Measurements } from './measurements.ts';

/** Written by \`npm run bench -- cost\`, from the Astronomy Shop capture. */
export const measured: Measurements = ${json};
`,
  );
  const biome = createRequire(import.meta.url).resolve('@biomejs/biome/bin/biome');
  execFileSync(process.execPath, [biome, 'format', '--write', path]);
  return JSON.parse(json);
}

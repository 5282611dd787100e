import { execFile } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import type { Measurement } from './measured.ts';
import type { Report } from './report.ts';

export interface Case {
  /** A file in `workloads/`, without its extension. */
  workload: string;
  /** A file of frames. */
  input: string;
  /** The records that the workload's output must hold. */
  records: number;
  variant?: string;
  /** A file of frames to work through before the clock starts. */
  warmUp?: string;
}

export type Benchmark = (context: {
  folder: string;
  measure: ReturnType<typeof measurer>;
}) => Promise<Report>;

/** Under `node_modules`, so that the bundles find their packages. */
const bundles = fileURLToPath(new URL('../../node_modules/.cache/lakelet-bench', import.meta.url));

/** Bundled as the server is, since a TypeScript loader would add a thread and its memory. */
export async function buildWorkloads() {
  await build({
    absWorkingDir: fileURLToPath(new URL('.', import.meta.url)),
    entryPoints: ['workloads/*.ts'],
    outdir: bundles,
    outExtension: { '.js': '.mjs' },
    platform: 'node',
    target: 'node20.19',
    format: 'esm',
    bundle: true,
    packages: 'external',
  });
}

/** Runs cases in turn, so that a change in the machine's load falls on all alike, and gives each one's medians. */
export function measurer(folder: string, runs: number) {
  return async (cases: Case[]): Promise<Measurement[]> => {
    const results = cases.map((): Measurement[] => []);
    for (let run = 0; run < runs; run++) {
      for (const [index, item] of cases.entries()) results[index].push(await measureOnce(folder, item));
    }
    return results.map(medians);
  };
}

async function measureOnce(folder: string, { workload, input, records, variant = '', warmUp = '' }: Case) {
  const output = await mkdtemp(join(folder, 'output-'));
  const { stdout } = await promisify(execFile)(process.execPath, [
    join(bundles, `${workload}.mjs`),
    input,
    output,
    variant,
    warmUp,
  ]);
  await rm(output, { recursive: true });
  const measurement: Measurement = JSON.parse(stdout);
  if (measurement.records === records) return measurement;
  throw new Error(`${workload} gave ${measurement.records} records where ${records} went in.`);
}

function medians(measurements: Measurement[]): Measurement {
  const median = (name: keyof Measurement) =>
    measurements.map((measurement) => measurement[name]).sort((a, b) => a - b)[measurements.length >> 1];
  return {
    records: median('records'),
    outputBytes: median('outputBytes'),
    cpuSeconds: median('cpuSeconds'),
    peakBytes: median('peakBytes'),
  };
}

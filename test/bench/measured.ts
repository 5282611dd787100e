import { existsSync, readFileSync } from 'node:fs';

/** The side of the harness that runs in a workload's own process. */

export interface Output {
  records: number;
  outputBytes: number;
}

export interface Measurement extends Output {
  /** User and system time of every thread, so the compiler and the garbage collector count. */
  cpuSeconds: number;
  /** The whole process's largest resident size. */
  peakBytes: number;
}

const [input, output, variant, warmUp] = process.argv.slice(2);
/** A file of frames, an empty folder to write to, which form of the workload to run, and frames to run first. */
export const workloadArguments = { input, output, variant, warmUp };

/** Measures `work`, and then, with the clock stopped, counts what it produced. */
export async function measured(work: () => unknown, inspect: () => Output | Promise<Output>) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  const peakBytes = peakResidentKiB() * 1024;
  console.log(JSON.stringify({ cpuSeconds: (user + system) / 1e6, peakBytes, ...(await inspect()) }));
}

/** On Linux, `maxRSS` starts at the size of the parent process. */
function peakResidentKiB() {
  const status = '/proc/self/status';
  if (!existsSync(status)) return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8'))[1]);
}

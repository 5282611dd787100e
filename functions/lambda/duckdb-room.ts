import { rmSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export interface DuckDbRoom {
  readonly memoryBytes: number;
  readonly scratchFolder: string;
  readonly maxScratchBytes: number;
}

/** A third of the function's memory: sorting wide rows takes DuckDB to 1.75 times its limit. */
const memoryBytes = 2 ** 30;

/** What DuckDB may use in a function. Call it once, when the process starts. */
export function duckDbRoom(): DuckDbRoom {
  const scratchFolder = join(tmpdir(), 'lakelet-scratch');
  // After a crash or a timeout Lambda starts a new process on the same disk, with the old one's files.
  rmSync(scratchFolder, { recursive: true, force: true });
  const { blocks, bsize } = statfsSync(tmpdir());
  // The other half is for DuckDB to spill to.
  return { memoryBytes, scratchFolder, maxScratchBytes: Math.floor((blocks * bsize) / 2) };
}

import { statfsSync } from 'node:fs';
import { tmpdir, totalmem } from 'node:os';
import { queryLimits } from '../../shared/limits.ts';

/** DuckDB would size itself by the machine that Lambda runs on, which has more than the function may use. */
export function duckDbMemoryBytes(): number {
  const functionBytes = Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE) * 2 ** 20 || totalmem();
  return Math.floor(functionBytes * queryLimits.duckDbMemoryShare);
}

/** Half of the function's disk, which leaves the rest for DuckDB to spill to. */
export function scratchBytes(): number {
  const { blocks, bsize } = statfsSync(tmpdir());
  return Math.floor((blocks * bsize) / 2);
}

import { setFlagsFromString } from 'node:v8';

/** Four times what is alive, which is the most that V8 itself ever allows. */
const GROWTH_PERCENT = 300;

/**
 * V8 lets a small heap grow by only a few megabytes between major collections, and counts buffers against that.
 * Requests leave little else, so it would pause every few dozen of them for what a minor collection frees as well.
 * This holds for every thread of the process.
 */
export function spaceOutMajorCollections(): void {
  setFlagsFromString(`--heap-growing-percent=${GROWTH_PERCENT}`);
}

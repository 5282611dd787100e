import { setTimeout } from 'node:timers/promises';
import { getEnvironmentData, setEnvironmentData, threadId } from 'node:worker_threads';

const dataKey = 'lakelet.thread-lock';
const free = 0;

/** The id of the thread that holds the lock, plus one. Threads started after this module loads share it. */
const holder = new Int32Array(sharedMemory());

function sharedMemory(): SharedArrayBuffer {
  const inherited = getEnvironmentData(dataKey);
  if (inherited instanceof SharedArrayBuffer) return inherited;
  const memory = new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT);
  setEnvironmentData(dataKey, memory);
  return memory;
}

// A thread that is terminated, or runs out of memory, runs no `finally`.
process.on('worker', (worker) => {
  const mark = worker.threadId + 1;
  worker.once('exit', () => Atomics.compareExchange(holder, 0, mark, free));
});

/** Runs `section`, which must be short and synchronous, while no other thread of this process runs one. */
export async function withThreadLock<T>(section: () => T): Promise<T> {
  while (Atomics.compareExchange(holder, 0, free, threadId + 1) !== free) await setTimeout(1);
  try {
    return section();
  } finally {
    Atomics.store(holder, 0, free);
  }
}

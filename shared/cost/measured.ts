import type { Measurements } from './measurements.ts';

/** Written by `npm run bench -- cost`, from the Astronomy Shop capture. */
export const measured: Measurements = {
  requests: [
    {
      spans: 2,
      otlpBytes: 1553,
      sentBytes: 789.9,
      batchBytes: 3283,
      messageBytes: 1693,
      ingestCpuMs: 0.2127,
      writerCpuMs: 0.2795,
    },
    {
      spans: 16,
      otlpBytes: 10400,
      sentBytes: 2129,
      batchBytes: 12300,
      messageBytes: 4064,
      ingestCpuMs: 0.3806,
      writerCpuMs: 0.3635,
    },
    {
      spans: 160,
      otlpBytes: 98480,
      sentBytes: 12660,
      batchBytes: 99560,
      messageBytes: 25100,
      ingestCpuMs: 1.929,
      writerCpuMs: 1.169,
    },
    {
      spans: 1600,
      otlpBytes: 981500,
      sentBytes: 116600,
      batchBytes: 966000,
      messageBytes: 250800,
      ingestCpuMs: 13.5,
      writerCpuMs: 8.697,
    },
  ],
  freshFile: { spans: 16000, bytesPerSpan: 47.94 },
  mergedFile: { spans: 1079000, bytesPerSpan: 42.76 },
  cpuMs: { commit: 7.199, merge: 214.3, mergePerThousandSpans: 17.36, idlePass: 1.01 },
  calls: {
    queueSends: 1,
    recheck: { get: 2, put: 0, list: 0, rounds: 2 },
    commit: { get: 5.92, put: 1.15, list: 0, rounds: 6.47 },
    crowdedCommit: { get: 16.16, put: 1.49, list: 2.57, rounds: 15.14 },
    merge: { get: 59, put: 6, list: 5, rounds: 41 },
    emptyPass: { get: 0, put: 0, list: 1, rounds: 1 },
    idlePass: { get: 10.38, put: 0.04, list: 1.25, rounds: 4.33 },
  },
};

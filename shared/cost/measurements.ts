/** The shape of `measured.ts`, which `npm run bench -- cost` writes. */

/** Billed calls to S3. Deleting is free. */
export interface StoreCalls {
  readonly get: number;
  readonly put: number;
  readonly list: number;
  /** How many times the caller waits, when calls that run side by side count once. */
  readonly rounds: number;
}

export interface RequestMeasurement {
  readonly spans: number;
  /** As protobuf before compression. This is what "a GB a day" counts. */
  readonly otlpBytes: number;
  /** Gzipped, as sent. */
  readonly sentBytes: number;
  /** As the writer holds it. */
  readonly batchBytes: number;
  /** As the body of an SQS message. */
  readonly messageBytes: number;
  readonly ingestCpuMs: number;
  readonly writerCpuMs: number;
}

export interface CallMeasurements {
  /** Messages for one request. */
  readonly queueSends: number;
  /** What an instance of the ingest function reads again once its copies are old. */
  readonly recheck: StoreCalls;
  /** One stream's part of an event, with its share of checkpoints and without its data files. */
  readonly commit: StoreCalls;
  /** The same when writers stage their files. */
  readonly crowdedCommit: StoreCalls;
  /** A merge and the later deletion of its inputs, without the reading of those. */
  readonly merge: StoreCalls;
  /** The mean over a day, sweeps and new instances included, with no stream and with the usual number. */
  readonly emptyPass: StoreCalls;
  readonly idlePass: StoreCalls;
}

export interface Measurements {
  /** From the smallest to the largest. */
  readonly requests: readonly RequestMeasurement[];
  /** As the writer makes them, and as compaction leaves them, companions included. */
  readonly freshFile: { readonly spans: number; readonly bytesPerSpan: number };
  readonly mergedFile: { readonly spans: number; readonly bytesPerSpan: number };
  readonly cpuMs: {
    readonly commit: number;
    readonly merge: number;
    readonly mergePerThousandSpans: number;
    readonly idlePass: number;
  };
  readonly calls: CallMeasurements;
}

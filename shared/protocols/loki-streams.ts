import type { Labels } from './labels.ts';

export interface LokiEntry {
  /** Zero when the entry has none, and undefined when what it has is no time. */
  readonly timeNs: bigint | undefined;
  /** UTF-8. */
  readonly line: Uint8Array;
  readonly metadata: Labels;
}

/** What both encodings of a push are read as. */
export interface LokiStream {
  /** Undefined when they cannot be read. */
  readonly labels: Labels | undefined;
  /** Read as they are asked for, so all must be taken before the next stream is. */
  readonly entries: Iterable<LokiEntry>;
}

import { logqlLimits } from '../limits.ts';
import type { Labels } from '../promql/labels.ts';

export const ERROR = '__error__';
export const ERROR_DETAILS = '__error_details__';
/** Ends the name of a label whose own name was taken. */
export const EXTRACTED = '_extracted';

/** A line on its way through a pipeline. It has only the parts that the query needs. */
export interface Entry {
  readonly timeNs: bigint;
  /** The stream's labels and the structured metadata, as stored. */
  readonly stream: Labels;
  readonly metadata: Labels;
  line: string;
  /** Both of those, and what stages have made of them. */
  readonly labels: Map<string, string>;
  /** Set by `unwrap`. */
  value?: number;
}

/** Parts of an entry. */
export interface Parts {
  readonly line?: boolean;
  readonly time?: boolean;
  /** All of the stream's labels, as stored. */
  readonly stream?: boolean;
  readonly labels?: readonly string[] | 'all';
}

/** The first error stays. The line goes on, so that a later filter can choose. */
export function fail({ labels }: Entry, kind: string, details: string): void {
  if (!labels.has(ERROR)) labels.set(ERROR, kind).set(ERROR_DETAILS, details);
}

/** A key as a label's name: letters and digits of any script, underscores, and no digit first. */
export function labelName(key: string): string {
  return /^[A-Za-z_]\w*$/.test(key) ? key : key.replace(/[^\p{L}\p{M}\p{N}]/gu, '_').replace(/^\d/, '_$&');
}

/** Adds what a parser found. A stored label keeps its name, and of two that are found, the first counts. */
export function extract(entry: Entry, name: string, value: string): void {
  const { labels, stream, metadata } = entry;
  const free = labels.has(name) && (stream.has(name) || metadata.has(name)) ? name + EXTRACTED : name;
  if (labels.size >= logqlLimits.maxLabels + stream.size + metadata.size)
    fail(entry, 'TooManyLabelsErr', `The line has more than ${logqlLimits.maxLabels} fields.`);
  else if (name !== '' && !labels.has(free)) labels.set(free, value);
}

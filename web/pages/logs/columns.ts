import type { Field } from '../../../shared/explore/schemas.ts';
import type { Log } from '../../../shared/logs/log-schemas.ts';
import { cellText, type Reader, readerOf } from './log-values.ts';

export interface LogColumn {
  /** The field, as a search calls it. */
  readonly name: string;
  readonly title: string;
  readonly read: Reader;
}

/** The time comes before the columns and the message after them. Both are always there. */
export function defaultColumnNames(fields: readonly Field[] | undefined): string[] {
  return ['level', 'service'].filter((wanted) => fields?.some(({ name }) => name === wanted) ?? true);
}

export function columnsOf(names: readonly string[], fields: readonly Field[] = []): LogColumn[] {
  return names.map((name) => ({
    name,
    title: name.replace(/^resource\./, ''),
    read: readerOf(name, fields),
  }));
}

const SAMPLED_ROWS = 200;
const MAX_WIDTH = 32;

/** In characters, from the first rows alone, so that columns stay put while more are loaded. */
export function widthOf({ title, read }: LogColumn, logs: readonly Log[]): number {
  const lengths = logs.slice(0, SAMPLED_ROWS).map((log) => cellText(read(log)).length);
  return Math.min(MAX_WIDTH, Math.max(title.length, ...lengths));
}

import type { Condition } from './conditions.ts';
import type { Entry, Parts } from './entry.ts';
import type { LogTable } from './log-table.ts';

/** A step of a pipeline. What it declares lets the planner move it into SQL, or leave it out. */
export type Stage = Filter | Change;

export interface Filter {
  readonly reads: Parts;
  keeps(entry: Entry): boolean;
  /**
   * Holds for every stored line that the filter keeps.
   * @param mayBeParsed A parser before it may have taken its labels from the stored line.
   */
  condition?(table: LogTable, mayBeParsed: boolean): Condition | undefined;
}

export interface Change {
  readonly reads: Parts;
  readonly writes: Parts;
  /** It only adds labels, whose values stand in the line as they are, or else with backslash escapes. */
  readonly isParser?: true;
  apply(entry: Entry): void;
}

/** False when a filter drops the entry. */
export function runStages(stages: readonly Stage[], entry: Entry): boolean {
  for (const stage of stages) {
    if ('apply' in stage) stage.apply(entry);
    else if (!stage.keeps(entry)) return false;
  }
  return true;
}

export function unionOf(...all: readonly Parts[]): Parts {
  const isAll = all.some(({ labels }) => labels === 'all');
  return {
    line: all.some(({ line }) => line),
    time: all.some(({ time }) => time),
    stream: all.some(({ stream }) => stream),
    labels: isAll ? 'all' : [...new Set(all.flatMap(({ labels = [] }) => labels))],
  };
}

export function overlap(a: Parts, b: Parts): boolean {
  const [first = [], second = []] = [a.labels, b.labels];
  if (a.line && b.line) return true;
  if (first.length === 0 || second.length === 0) return false;
  return first === 'all' || second === 'all' || first.some((name) => second.includes(name));
}

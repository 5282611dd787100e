import type { Statement } from '../explore/source.ts';
import type { Table } from '../explore/table-fields.ts';
import { logqlLimits } from '../limits.ts';
import type { Matcher } from '../promql/syntax.ts';
import type { Value } from '../query/values.ts';
import type { Condition } from './conditions.ts';
import type { Entry, Parts } from './entry.ts';
import { entryReader } from './entry-reader.ts';
import { matcherFilter } from './label-filters.ts';
import { LogTable } from './log-table.ts';
import { overlap, runStages, type Stage, unionOf } from './stage.ts';

export interface LogQuery {
  readonly matchers: readonly Matcher[];
  readonly stages: readonly Stage[];
}

/** A query, divided between SQL and the stages that run on its rows. */
export interface Scan {
  readonly table: LogTable;
  /** What the rows must hold, for the stages and for the caller. */
  readonly needs: Parts;
  readonly select: readonly string[];
  readonly where: Statement;
  /** Whether the stages keep every row. */
  readonly isExact: boolean;
  /** The entry that a row of `select` becomes, unless a stage drops it. */
  entryOf(row: readonly Value[]): Entry | undefined;
}

export const WHOLE_ENTRY: Parts = { time: true, line: true, labels: 'all' };

/** @param wanted The parts of the entries that the caller will look at. */
export function planScan(source: Table, query: LogQuery, wanted: Parts): Scan {
  const table = new LogTable(source);
  // A JSON stream has few labels of its own, so its selectors see every field.
  const selector = query.matchers.map((matcher) => matcherFilter(matcher, !table.isJson));
  const { conditions, rest } = pushDown([...selector, ...query.stages], table);
  const { stages, needs } = withoutIdle(rest, wanted);
  const reader = entryReader(table, needs);
  return {
    table,
    needs,
    select: reader.select,
    where: (parameter) => conditions.map(({ sql }) => sql(parameter)).join(' AND ') || 'true',
    isExact: stages.every((stage) => 'apply' in stage),
    entryOf(row) {
      const entry = reader.read(row);
      return runStages(stages, entry) ? entry : undefined;
    },
  };
}

/** A filter can go into SQL when no stage before it, but for a parser, has changed what it reads. */
function pushDown(stages: readonly Stage[], table: LogTable): { conditions: Condition[]; rest: Stage[] } {
  const conditions: Condition[] = [];
  let changed: Parts = {};
  let parsed: Parts = {};
  const rest = stages.filter((stage) => {
    if ('apply' in stage) {
      if (stage.isParser && !changed.line) parsed = unionOf(parsed, stage.writes);
      else changed = unionOf(changed, stage.writes);
      return true;
    }
    if (overlap(stage.reads, changed) || conditions.length >= logqlLimits.maxSqlAlternatives) return true;
    const condition = stage.condition?.(table, overlap(stage.reads, parsed));
    if (condition) conditions.push(condition);
    return !condition?.isExact;
  });
  return { conditions, rest };
}

/** Leaves out the changes that would read something only to write what nobody looks at. */
function withoutIdle(all: readonly Stage[], wanted: Parts): { stages: Stage[]; needs: Parts } {
  const stages: Stage[] = [];
  let needs = wanted;
  for (const stage of all.toReversed()) {
    if ('apply' in stage && overlap(stage.reads, WHOLE_ENTRY) && !overlap(stage.writes, needs)) continue;
    stages.unshift(stage);
    needs = unionOf(needs, stage.reads);
  }
  return { stages, needs };
}

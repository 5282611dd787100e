import type { ScanFilter } from '../compiled-query.ts';
import type { Comparison } from '../parse/syntax.ts';
import { formatDay, toMilliseconds } from './instants.ts';
import { isTemporal, isWhole } from './types.ts';
import type { Condition, Value } from './value.ts';

/** What comparing a stored column with constants proves about the rows that pass. None passes with a null. */
export function conditionsOf(subject: Value, comparison: Comparison, others: readonly Value[]): Condition[] {
  const { stored, type } = subject;
  const constants = others.map(({ constant }) => constant).filter((constant) => constant !== null);
  if (!stored || stored.isKey || comparison === '<>' || constants.length === 0) return [];
  const exact = comparison === '=' ? 'in' : comparison;
  const condition = (operator: ScanFilter['operator'], values: ScanFilter['values']): Condition[] => [
    { stored, filter: { column: stored.name, operator, values } },
  ];
  if (type.kind === 'varchar' && constants.every((constant) => typeof constant === 'string')) {
    return condition(
      exact,
      constants.map((text) => text.toWellFormed()),
    );
  }
  if (!constants.every((constant) => typeof constant === 'bigint')) return [];
  if (isWhole(type)) return condition(exact, constants);
  if (!isTemporal(type)) return [];
  // The constant is cut to the column's unit, so the bound must include it.
  const inclusive = exact === '<' ? '<=' : exact === '>' ? '>=' : exact;
  return condition(
    inclusive,
    stored.name === 'p_date' ? constants.map(formatDay) : constants.map(toMilliseconds),
  );
}

/** What holds if any one of the values is true. */
export function eitherConditions(values: readonly Value[]): Condition[] {
  return [...pinnedByAll(values), ...testedByAll(values)];
}

/** Where each of them tests the same scan, one of those tests holds. */
function testedByAll(values: readonly Value[]): Condition[] {
  const stored = values[0]?.conditions?.[0]?.stored;
  const branches = values.map(({ conditions = [] }) =>
    conditions
      .filter((it) => it.stored.restrict === stored?.restrict && it.stored.owner === stored.owner)
      .map(({ filter }) => filter),
  );
  return stored && branches.every(({ length }) => length > 0)
    ? [{ stored, filter: { operator: 'or', branches } }]
    : [];
}

/** A column that each of them pins lies among all their values. */
function pinnedByAll(values: readonly Value[]): Condition[] {
  const [first, ...rest] = values.map(({ conditions = [] }) =>
    conditions.flatMap(({ stored, filter }) => (filter.operator === 'in' ? [{ stored, filter }] : [])),
  );
  return (first ?? []).flatMap(({ stored, filter }) => {
    const matches = rest.map((conditions) =>
      conditions.find(
        (other) => other.stored.restrict === stored.restrict && other.filter.column === filter.column,
      ),
    );
    if (!matches.every((match) => match !== undefined)) return [];
    return [
      {
        stored,
        filter: { ...filter, values: [filter, ...matches.map((it) => it.filter)].flatMap((it) => it.values) },
      },
    ];
  });
}

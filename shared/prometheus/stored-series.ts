import { type Labels, METRIC_NAME } from '../promql/labels.ts';
import { compileMatchers } from '../promql/matchers.ts';
import type { Matcher } from '../promql/syntax.ts';
import {
  type AttributeColumn,
  attributeColumns,
  attributesOf,
  feeds,
  pointLabels,
  scopeColumns,
  targetKeys,
} from './attribute-labels.ts';
import { type Family, familyColumns, familyOf, namesOf } from './families.ts';
import { derivedLabels, labelConditions } from './label-conditions.ts';
import { LAYOUT_SQL, partsOf } from './point-shapes.ts';
import { type Parameter, type Period, readAllOrNone, type SeriesTable, textIn } from './series-table.ts';

/** The rows of a metrics table that a selector may need. */
export interface MetricRows {
  readonly table: SeriesTable;
  readonly matchers: readonly Matcher[];
  /** Those with a name that the matchers take. */
  readonly families: readonly Family[];
  /** Narrows the rows to these stored series. */
  readonly ids?: readonly string[];
}

/** The points of one series of OTLP's that have one layout. */
export interface StoredSeries {
  readonly id: string;
  readonly family: Family;
  /** Without those that `partsOf` adds. */
  readonly labels: Labels;
  readonly pointCount: number;
  /** The labels of the series that the matchers take. */
  readonly matches: readonly Labels[];
}

/** `series_id` leaves out the schema's URL, which is a label. */
const ID_COLUMNS = ['t.series_id', 't.scope_schema_url'];
export const ID_SQL = "(t.series_id || coalesce(t.scope_schema_url, ''))";

export const HAS_MEASUREMENTS = '(t.value IS NOT NULL OR t.count IS NOT NULL)';

/** Past this length, a list of names would make the SQL too long, and would hardly narrow the rows. */
const MAX_NAMES_LENGTH = 65_536;

export function metricRows(
  table: SeriesTable,
  matchers: readonly Matcher[],
  all: readonly Family[],
): MetricRows {
  const takes = nameTest(matchers);
  const isTaken = (family: Family): boolean => namesOf(family).some(takes);
  const triesSent = hasQuotedName(matchers);
  const named = all.map((family) =>
    triesSent && !isTaken(family) ? { ...family, name: family.stored.name } : family,
  );
  return { table, matchers, families: named.filter(isTaken) };
}

/**
 * Whether the selector is like `{"http.server.duration"}`, which also finds the metric that was sent under that
 * name. A name that needs no quotes does not, since it may be what another metric is translated to.
 */
export function hasQuotedName(matchers: readonly Matcher[]): boolean {
  return matchers.some(
    ({ name, operator, value }) => name === METRIC_NAME && operator === '=' && /^\d|[^\w:]/.test(value),
  );
}

export function nameTest(matchers: readonly Matcher[]): (name: string) => boolean {
  const takes = compileMatchers(matchers.filter(({ name }) => name === METRIC_NAME));
  return (name) => takes(new Map([[METRIC_NAME, name]]));
}

export function rowsCondition({ table, matchers, families, ids }: MetricRows, parameter: Parameter): string {
  const names = [...new Set(families.map(({ stored }) => stored.name))];
  const isNamed = !names.includes('') && names.join().length <= MAX_NAMES_LENGTH;
  return [
    isNamed ? `t.metric_name IN (${parameter(names)})` : 'true',
    ...(ids ? [`t.series_id IN (${parameter([...new Set(ids.map((id) => id.slice(0, 16)))])})`] : []),
    ...labelConditions(matchers, attributeColumns(table.snapshot.schema), parameter),
  ].join(' AND ');
}

/**
 * The stored series among the rows, and how many points the rows hold, those of other series included.
 * @param apart When given, series that agree on these labels and on the matchers' come as one, however many they
 * are. It has no `id` of its own, and each other label that any of them has.
 */
export async function readStoredSeries(
  rows: MetricRows,
  period: Period,
  maxSeries: number,
  apart?: readonly string[],
): Promise<{ readonly series: StoredSeries[]; readonly pointCount: number }> {
  const { table, matchers, families } = rows;
  if (families.length === 0) return { series: [], pointCount: 0 };
  const columns = attributeColumns(table.snapshot.schema).filter(bearsOnLabels);
  const hasLayouts = families.some(({ type }) => type === 'histogram' || type === 'summary');
  const shared = [...familyColumns, ...scopeColumns, 't.p_extra'];
  const names = apart && [...apart, ...matchers.map(({ name }) => name)];
  const groups = [
    ...(names
      ? [...shared, ...columns.filter((it) => names.some((name) => feeds(it, name))).map(({ sql }) => sql)]
      : ID_COLUMNS),
    ...(hasLayouts ? [LAYOUT_SQL] : []),
  ];
  const selected = [
    names ? 'NULL' : ID_SQL,
    hasLayouts ? LAYOUT_SQL : 'NULL',
    `count_if(${HAS_MEASUREMENTS})`,
    hasLayouts ? 'count(t.sum)' : '0',
    ...shared.map((sql) => `any_value(${sql})`),
    // The greatest of a group's values is never the empty text, which is no label, unless all are.
    ...columns.map(({ sql, types }) =>
      names && types.includes('string') ? `max(CAST(${sql} AS varchar))` : `any_value(${sql})`,
    ),
  ];
  const found = await readAllOrNone(table, 'series', {
    sql: (from, parameter) => `SELECT ${selected.map((sql, index) => `${sql} AS c${index}`)} FROM ${from}
      WHERE ${rowsCondition(rows, parameter)} ${names ? `AND ${HAS_MEASUREMENTS}` : ''} GROUP BY ${groups}`,
    period,
    maxRows: maxSeries,
  });

  const byKey = new Map(families.map((family) => [family.key, family]));
  const takesAttributes = compileMatchers(matchers.filter(({ name }) => !derivedLabels.has(name)));
  const takes = compileMatchers(matchers);
  const series = found.flatMap(([id, layout, pointCount, sumCount, ...cells]): StoredSeries[] => {
    const family = byKey.get(familyOf(cells).key);
    if (!family) return [];
    const scope = cells.slice(familyColumns.length);
    const attributes = attributesOf(columns, scope.slice(scopeColumns.length));
    const labels = family.isVerbatim ? new Map(attributes.record) : pointLabels(attributes, scope);
    if (!takesAttributes(labels)) return [];
    const matches = partsOf(family, labels, textIn(layout))
      .map((part) => part.labels)
      .filter((it) => takes(it) && (sumCount !== 0 || it.get(METRIC_NAME) !== `${family.name}_sum`));
    return [{ id: textIn(id), family, labels, pointCount: Number(pointCount), matches }];
  });
  return { series, pointCount: found.reduce((sum, [, , count]) => sum + Number(count), 0) };
}

function bearsOnLabels({ scope, key }: AttributeColumn): boolean {
  return scope !== 'resource' || targetKeys.includes(key);
}

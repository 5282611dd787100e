import { type Labels, METRIC_NAME } from '../promql/labels.ts';
import { compileMatchers } from '../promql/matchers.ts';
import type { Matcher } from '../promql/syntax.ts';
import { listedValues } from './label-conditions.ts';
import { type Parameter, type Row, textIn } from './series-table.ts';
import { nameTest } from './stored-series.ts';

export const SPAN_COUNT = 'lakelet_spans_total';
export const SPAN_DURATION = 'lakelet_span_duration_seconds';

/** Each label's column. */
export const spanDimensions: ReadonlyMap<string, string> = new Map([
  ['service_name', 't.service_name'],
  ['span_name', 't.operation_name'],
  ['span_kind', 't.span_kind'],
  ['status_code', 't.status_code'],
]);

/** Those whose series could satisfy the matchers. */
export function spanMetricNames(matchers: readonly Matcher[]): string[] {
  const foreign = matchers.filter(({ name }) => name !== METRIC_NAME && !spanDimensions.has(name));
  return compileMatchers(foreign)(new Map()) ? [SPAN_COUNT, SPAN_DURATION].filter(nameTest(matchers)) : [];
}

/** Holds for every span whose series satisfies the matchers. */
export function spansCondition(matchers: readonly Matcher[], parameter: Parameter): string {
  const conditions = matchers.flatMap((matcher) => {
    const [column, values] = [spanDimensions.get(matcher.name), listedValues(matcher)];
    return column && values && !values.includes('') ? [`${column} IN (${parameter(values)})`] : [];
  });
  return conditions.join(' AND ') || 'true';
}

export function spanLabels(
  name: string,
  cells: Row,
  labelNames: readonly string[] = [...spanDimensions.keys()],
): Labels {
  const labels = labelNames.map((label, index) => [label, textIn(cells[index])] as const);
  return new Map([[METRIC_NAME, name], ...labels.filter(([, value]) => value !== '')]);
}

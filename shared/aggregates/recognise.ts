import { aggregateLimits } from '../limits.ts';
import { functionsByName } from '../sql/functions/catalog.ts';
import { operandsOf, partsOf, windowOperands } from '../sql/parse/operands.ts';
import type { Call, Expression } from '../sql/parse/syntax.ts';
import type { Reduction } from '../sql/reduction.ts';
import type { Layout } from './aggregate-format.ts';
import { call, constant, total } from './forms.ts';
import { binsPerBucket, measureViewOf } from './measure-view.ts';
import { overDimensions, overMeasure, overSketch } from './rewrite-aggregate.ts';
import { timeBoundaries } from './time-boundaries.ts';
import type { Boundary } from './time-view.ts';

/** How aggregates answer one SELECT. */
export interface Recognition {
  /** Between these instants, the SELECT treats all times alike. */
  readonly boundaries: readonly Boundary[];
  readonly replacements: ReadonlyMap<Expression, Expression>;
  readonly needsBins: boolean;
  readonly hasPercentiles: boolean;
  /** Whether it leaves the measure unread. */
  readonly onlyCounts: boolean;
}

/** Undefined unless the SELECT cannot tell apart the rows that one row of an aggregate stands for. */
export function recognise(reduction: Reduction, layout: Layout): Recognition | undefined {
  const { select, columns, range } = reduction;
  if (reduction.isCorrelated || select.items.some(({ kind }) => kind === 'star')) return undefined;
  const expressions = expressionsOf(reduction);
  // A column that is read anywhere else is read by a subquery, which is not looked into.
  const parts = new Set(expressions.flatMap((node) => [...partsOf(node)]));
  if (![...columns.keys()].every((node) => parts.has(node))) return undefined;

  const recogniser = new Recogniser(reduction, layout);
  if (!expressions.every((node) => recogniser.accepts(node))) return undefined;
  const { replacements, reads } = recogniser;
  // The measure's totals are not split by bin.
  if (reads.bins && (reads.totals || reads.percentiles)) return undefined;
  const ends = [range.start, range.end].filter((at) => at !== undefined).map((at) => ({ at }));
  const boundaries = [
    ...new Map(
      [...recogniser.boundaries, ...ends].map((it: Boundary) => [`${it.at} ${it.step}`, it]),
    ).values(),
  ];
  if (boundaries.length > aggregateLimits.maxBoundaries) return undefined;
  const needsBins = reads.bins || reads.percentiles;
  const onlyCounts = !needsBins && !reads.totals;
  return { boundaries, replacements, needsBins, hasPercentiles: reads.percentiles, onlyCounts };
}

/** Positions, bare aliases and unused windows were never bound, and are left out. */
function expressionsOf({ select, orderBy, values }: Reduction): Expression[] {
  const { items, where, groupBy = [], having, windows } = select;
  return [
    ...items.map((item) => (item.kind === 'value' ? item.value : undefined)),
    where,
    ...(groupBy === 'all' ? [] : groupBy.flatMap(({ sets }) => sets.flat())),
    having,
    ...[...windows.values()].flatMap(windowOperands),
    ...orderBy.map(({ value }) => value),
  ].filter((node): node is Expression => node !== undefined && values.has(node));
}

class Recogniser {
  readonly boundaries: Boundary[] = [];
  readonly replacements = new Map<Expression, Expression>();
  readonly reads = { totals: false, percentiles: false, bins: false };

  constructor(
    private readonly reduction: Reduction,
    private readonly layout: Layout,
  ) {}

  /** Whether the expression, with what this notes down for it, has the same value over an aggregate's rows. */
  accepts(node: Expression): boolean {
    const { reduction, layout } = this;
    const { columns } = reduction;
    const boundaries = timeBoundaries(node, reduction);
    if (boundaries) {
      this.boundaries.push(...boundaries);
      return true;
    }
    if (node.kind === 'column') {
      // Any other name is an alias, whose expression is checked where it stands, or a lambda's parameter.
      const name = columns.get(node) ?? '';
      return !columns.has(node) || name === 'p_date' || layout.dimensions.includes(name);
    }
    if (node.kind === 'isNull' && layout.presence && columns.get(node.operand) === layout.presence)
      return true;
    if (node.kind !== 'call') return this.acceptsAll(operandsOf(node));
    const bins = binsPerBucket(node, reduction);
    if (bins) return this.replace(node, call('sketch_bucket', [total('$bin'), constant(bins)]), 'bins');
    const kind = functionsByName.get(node.name)?.kind;
    if (kind === 'random' || (node.over && !reduction.isGrouped)) return false;
    return kind === 'aggregate' && !node.over
      ? this.acceptsAggregate(node)
      : this.acceptsAll(operandsOf(node));
  }

  private acceptsAll(nodes: readonly Expression[]): boolean {
    return nodes.every((node) => this.accepts(node));
  }

  private acceptsAggregate(node: Call): boolean {
    const { reduction, layout } = this;
    // A replacement may repeat its operands, and a subquery among them would add a scan.
    if ([...partsOf(node)].some((part) => 'query' in part)) return false;
    const [first, ...others] = operandsOf(node);
    const { measure } = layout;
    const view = first && measure && node.args.length > 0 && measureViewOf(first, measure.name, reduction);
    if (!view)
      return this.acceptsAll(operandsOf(node)) && this.replace(node, overDimensions(node, reduction));
    if (!this.acceptsAll([...view.conditions, ...others])) return false;
    const estimate = measure.name === 'duration_ns' ? overSketch(node, view, reduction) : undefined;
    return estimate
      ? this.replace(node, estimate, 'percentiles')
      : this.replace(node, overMeasure(node, view), 'totals');
  }

  private replace(
    node: Expression,
    replacement: Expression | undefined,
    read?: keyof Recogniser['reads'],
  ): boolean {
    if (!replacement) return false;
    this.replacements.set(node, replacement);
    if (read) this.reads[read] = true;
    return true;
  }
}

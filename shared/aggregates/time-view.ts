import type { Comparison, Expression, ExpressionOf } from '../sql/parse/syntax.ts';
import type { Reduction } from '../sql/reduction.ts';
import { timeInText } from '../sql/values/cast.ts';
import { coerce } from '../sql/values/coerce.ts';
import { floorTo, MILLISECOND } from '../sql/values/instants.ts';
import { DURATION, isTemporal, isWhole, TIMESTAMP } from '../sql/values/types.ts';
import type { Value } from '../sql/values/value.ts';

/** The instants, in nanoseconds, at which an expression's value can change: `at` alone, or every `step` from it. */
export interface Boundary {
  readonly at: bigint;
  readonly step?: bigint;
}

/**
 * An expression that is `(time - origin) / unit`. A `timestamp` counts milliseconds; it and a `whole` number are
 * rounded down, and a `fraction` is not.
 */
export interface TimeView {
  readonly form: 'timestamp' | 'whole' | 'fraction';
  readonly origin: bigint;
  readonly unit: bigint;
}

export function boundaryOf({ form, origin, unit }: TimeView): Boundary {
  return { at: origin, step: form === 'fraction' ? MILLISECOND : unit };
}

/** Undefined for an expression that is no such function of the stream's time. */
export function timeViewOf(node: Expression, reduction: Reduction): TimeView | undefined {
  switch (node.kind) {
    case 'column': {
      const name = reduction.columns.get(node);
      if (name === 'p_timestamp') return { form: 'timestamp', origin: 0n, unit: MILLISECOND };
      return name === 'p_time_ns' ? { form: 'whole', origin: 0n, unit: 1n } : undefined;
    }
    case 'arithmetic':
      return arithmeticView(node, reduction);
    case 'cast': {
      const view = timeViewOf(node.operand, reduction);
      return view?.form === 'whole' && reduction.values.get(node)?.type.kind === 'bigint' ? view : undefined;
    }
    case 'call': {
      const [first] = node.args;
      const view = first && timeViewOf(first, reduction);
      if (!view) return undefined;
      if (view.form !== 'timestamp') return node.name === 'floor' ? { ...view, form: 'whole' } : undefined;
      if (node.name === 'at_timezone') return view;
      return node.name === 'to_unixtime'
        ? { ...view, form: 'fraction', unit: 1000n * MILLISECOND }
        : undefined;
    }
    default:
      return undefined;
  }
}

function arithmeticView(node: ExpressionOf<'arithmetic'>, reduction: Reduction): TimeView | undefined {
  const { operator, left, right } = node;
  const view = timeViewOf(left, reduction);
  const operand = reduction.values.get(right);
  const amount = wholeConstant(operand);
  if (!view || amount === undefined || !keepsForm(view, node, reduction)) return undefined;
  if (view.form === 'timestamp' && operand?.type.kind !== DURATION) return undefined;
  if (operator === '+' || operator === '-')
    return { ...view, origin: view.origin + (operator === '-' ? amount : -amount) * view.unit };
  const roundsDown = view.form === 'fraction' || !mayBeNegative(view, reduction);
  return operator === '/' && amount > 0n && roundsDown ? { ...view, unit: view.unit * amount } : undefined;
}

/** Arithmetic on a whole number is exact only while it stays a bigint. */
export function keepsForm({ form }: TimeView, node: Expression, { values }: Reduction): boolean {
  return (
    values.get(node)?.type.kind === { timestamp: 'timestamp', whole: 'bigint', fraction: 'double' }[form]
  );
}

/** Aggregates hold no time before 1970, and the scan drops rows before its lower bound. */
export function mayBeNegative({ origin }: TimeView, { scan }: Reduction): boolean {
  const bound = scan.filters.find(({ column, operator }) => column === 'p_time_ns' && operator === '>=');
  return origin > 0n && origin > BigInt(bound?.values[0] ?? 0);
}

/** Of a whole number, or of an interval, which counts milliseconds. */
export function wholeConstant(value: Value | undefined): bigint | undefined {
  if (!value) return undefined;
  const { constant, type } = value;
  if (typeof constant === 'number') return Number.isSafeInteger(constant) ? BigInt(constant) : undefined;
  return typeof constant === 'bigint' && (isWhole(type) || type.kind === DURATION) ? constant : undefined;
}

/** In nanoseconds, of a time or of text that spells one. */
export function instantConstant(value: Value | undefined): bigint | undefined {
  const time = typeof value?.constant === 'string' ? timeInText(value, true) : value;
  const instant = time && isTemporal(time.type) ? coerce(time, TIMESTAMP).constant : undefined;
  return typeof instant === 'bigint' ? instant : undefined;
}

/** Where `view operator constant` turns from true to false or back. Undefined if `other` is no such constant. */
export function comparisonBoundaries(
  view: TimeView,
  operator: Comparison,
  other: Value | undefined,
): Boundary[] | undefined {
  if (view.form === 'fraction') return undefined;
  const whole = wholeConstant(other);
  const offset =
    view.form === 'timestamp' ? instantConstant(other) : whole === undefined ? whole : whole * view.unit;
  if (offset === undefined) return undefined;
  const reached = { at: view.origin - floorTo(-offset, view.unit) };
  const passed = { at: view.origin + floorTo(offset, view.unit) + view.unit };
  if (operator === '=' || operator === '<>') return [reached, passed];
  return operator === '>=' || operator === '<' ? [reached] : [passed];
}

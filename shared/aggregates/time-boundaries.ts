import type { Call, Comparison, Expression, ExpressionOf } from '../sql/parse/syntax.ts';
import type { Reduction } from '../sql/reduction.ts';
import { mirrored } from '../sql/values/compare.ts';
import { DAY, MILLISECOND, millisecondsIn, zoneOffset } from '../sql/values/instants.ts';
import { checkUnit, zoneOf } from '../sql/values/times.ts';
import {
  type Boundary,
  boundaryOf,
  comparisonBoundaries,
  instantConstant,
  keepsForm,
  mayBeNegative,
  timeViewOf,
  wholeConstant,
} from './time-view.ts';

const MINUTE = 60_000n * MILLISECOND;
const HOUR = 60n * MINUTE;

/** Named zones are whole quarters of an hour from UTC, and change their clocks on one. */
const ZONE_STEP = 15n * MINUTE;

const fieldsOfDays =
  'date day day_of_month day_of_week dow day_of_year doy week week_of_year month quarter year year_of_week yow';

/** How long each function of a time keeps its value at least. */
const fieldSteps: ReadonlyMap<string, bigint> = new Map([
  ['minute', MINUTE],
  ['hour', HOUR],
  ...fieldsOfDays.split(' ').map((name): [string, bigint] => [name, DAY]),
]);

/**
 * Where the value of an expression of time and constants alone can change.
 * Undefined for any other expression, and for a form that is not known here.
 */
export function timeBoundaries(node: Expression, reduction: Reduction): Boundary[] | undefined {
  const view = timeViewOf(node, reduction);
  if (view) return [boundaryOf(view)];
  const compared = (time: Expression, operator: Comparison, other: Expression): Boundary[] | undefined => {
    const timeView = timeViewOf(time, reduction);
    return timeView && comparisonBoundaries(timeView, operator, reduction.values.get(other));
  };
  switch (node.kind) {
    case 'comparison':
      return (
        compared(node.left, node.operator, node.right) ??
        compared(node.right, mirrored[node.operator], node.left)
      );
    case 'between': {
      const [from, to] = [compared(node.operand, '>=', node.low), compared(node.operand, '<=', node.high)];
      return from && to && [...from, ...to];
    }
    case 'arithmetic':
      return roundingBoundaries(node, reduction);
    case 'cast':
      return reduction.values.get(node)?.type.kind === 'date'
        ? clockBoundaries(node.operand, DAY, reduction)
        : undefined;
    case 'call':
      return callBoundaries(node, reduction);
    default:
      return undefined;
  }
}

/** `t - t % n`, and `t / n` where `t` may be negative. Both round towards zero. */
function roundingBoundaries(node: ExpressionOf<'arithmetic'>, reduction: Reduction): Boundary[] | undefined {
  const { operator, left, right } = node;
  const { values } = reduction;
  const view = timeViewOf(left, reduction);
  if (!view || view.form === 'timestamp' || !keepsForm(view, node, reduction)) return undefined;
  const dropsRemainder =
    operator === '-' &&
    right.kind === 'arithmetic' &&
    right.operator === '%' &&
    values.get(right.left)?.duckdb === values.get(left)?.duckdb;
  const divisor = dropsRemainder ? right.right : operator === '/' ? right : undefined;
  const amount = divisor && wholeConstant(values.get(divisor));
  if (amount === undefined || amount <= 0n) return undefined;
  const step = amount * view.unit;
  if (!mayBeNegative(view, reduction)) return [{ at: view.origin, step }];
  return view.form === 'whole'
    ? [0n, view.unit].map((shift) => ({ at: view.origin + shift, step }))
    : undefined;
}

function callBoundaries({ name, args }: Call, reduction: Reduction): Boundary[] | undefined {
  const [first, second, third] = args;
  const [a, b, c] = args.map((arg) => reduction.values.get(arg));
  if (!first) return undefined;
  if (!second) return clockBoundaries(first, fieldSteps.get(name), reduction);
  switch (name) {
    case 'date_trunc': {
      const length = millisecondsIn.get(checkUnit(String(a?.constant)));
      return clockBoundaries(
        second,
        length && length * MILLISECOND < DAY ? length * MILLISECOND : DAY,
        reduction,
      );
    }
    case 'date_part':
      return clockBoundaries(second, fieldSteps.get(String(a?.constant).toLowerCase()), reduction);
    case 'date_format':
      return clockBoundaries(first, formatStep(String(b?.constant)), reduction);
    case 'date_bin':
    case 'time_bucket': {
      const view = timeViewOf(second, reduction);
      const [stride, origin] = [wholeConstant(a), third ? instantConstant(c) : 0n];
      if (view?.form !== 'timestamp' || !stride || stride < 0n || origin === undefined) return undefined;
      return origin % MILLISECOND === 0n
        ? [{ at: view.origin + origin, step: stride * MILLISECOND }]
        : undefined;
    }
    default:
      return undefined;
  }
}

function formatStep(format: string): bigint | undefined {
  if (/%[fSsTr]/.test(format)) return undefined;
  return format.includes('%i') ? MINUTE : HOUR;
}

/** Every `step` by the clocks of the timestamp's zone. */
function clockBoundaries(
  time: Expression,
  step: bigint | undefined,
  reduction: Reduction,
): Boundary[] | undefined {
  const view = timeViewOf(time, reduction);
  const value = reduction.values.get(time);
  if (view?.form !== 'timestamp' || !value || !step) return undefined;
  const zone = zoneOf(value);
  if (!zone) return [{ at: view.origin, step }];
  if (/^[+-]/.test(zone)) return [{ at: view.origin - zoneOffset(zone, 0n), step }];
  return [{ at: view.origin, step: step < ZONE_STEP ? step : ZONE_STEP }];
}

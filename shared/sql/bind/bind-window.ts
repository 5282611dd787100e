import { quote } from '../../errors.ts';
import type { Frame, FrameBound, SortItem, Window } from '../parse/syntax.ts';
import { SqlError } from '../sql-error.ts';
import { coerce } from '../values/coerce.ts';
import { rankKey, sortKeys } from '../values/mixed.ts';
import { clause, joined, nothing, type Sql, sql } from '../values/sql-text.ts';
import { fill } from '../values/template.ts';
import { BIGINT, DOUBLE, DURATION, isNumeric, isTemporal, isWhole, TIMESTAMP } from '../values/types.ts';
import { literal, typed, type Value } from '../values/value.ts';
import { bindExpression } from './bind-expression.ts';
import type { Context } from './scope.ts';

export function sortSql(value: Value, { descending, nullsFirst }: SortItem, keys = sortKeys(value)): Sql {
  const direction = `${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
  return joined(keys.map((key) => sql`${value.inline ? sql`coalesce(${key}, NULL)` : key} ${direction}`));
}

function withBase(window: Window, { namedWindows }: Context): Window {
  let merged = window;
  for (let steps = 0; merged.base; steps++) {
    const { text, at } = merged.base;
    const base = namedWindows?.get(text.toLowerCase());
    if (!base || steps > (namedWindows?.size ?? 0))
      throw new SqlError(`No WINDOW is named ${quote(text)}.`, at);
    merged = {
      base: base.base,
      partitionBy: merged.partitionBy.length > 0 ? merged.partitionBy : base.partitionBy,
      orderBy: merged.orderBy.length > 0 ? merged.orderBy : base.orderBy,
      frame: merged.frame ?? base.frame,
    };
  }
  return merged;
}

/** The OVER clause, with a space before it. */
export function bindWindow(window: Window, context: Context): Sql {
  const { partitionBy, orderBy, frame } = withBase(window, context);
  const partition = partitionBy.map((node) => bindExpression(node, context));
  const hasDistance = frame?.unit === 'RANGE' && (frame.start.offset ?? frame.end.offset) !== undefined;
  if (hasDistance && orderBy.length !== 1)
    throw new SqlError('RANGE with an offset needs exactly one ORDER BY item.');
  const order = orderBy.map((item) => {
    const value = bindExpression(item.value, context);
    return sortSql(hasDistance ? position(value) : value, item);
  });
  const framing = frame ? bindFrame(frame, context) : nothing;
  return sql` OVER (${clause('PARTITION BY', partition)}${clause('ORDER BY', order)}${framing})`;
}

/** Intervals are milliseconds to the engines, so times must be too. */
function position(value: Value): Value {
  if (isTemporal(value.type)) {
    const athena = "date_diff('millisecond', TIMESTAMP '1970-01-01 00:00:00', $1)";
    return typed(BIGINT, fill([coerce(value, TIMESTAMP)], athena, 'epoch_ms($1)'));
  }
  return isNumeric(value.type) ? value : coerce(rankKey(value), DOUBLE);
}

function bindFrame({ unit, start, end }: Frame, context: Context): Sql {
  const bound = ({ kind, offset }: FrameBound): Sql => {
    if (!offset) return sql`${kind}`;
    const { type, constant } = bindExpression(offset, context);
    const isAllowed =
      isWhole(type) || (unit === 'RANGE' && (type.kind === 'double' || type.kind === DURATION));
    if (isAllowed && constant !== undefined && constant !== null && Number(constant) >= 0)
      return sql`${literal(constant)} ${kind}`;
    throw new SqlError(
      "A frame's offset must be a constant, zero or more: a number, or days and less.",
      offset.at,
    );
  };
  return sql` ${unit} BETWEEN ${bound(start)} AND ${bound(end)}`;
}

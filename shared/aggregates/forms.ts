import type { Arithmetic, Call, Expression, Literal, TypeName } from '../sql/parse/syntax.ts';
import type { TotalName } from './aggregate-format.ts';

/** Makers of the syntax that stands in for a query's aggregates. None of it has a place in the query's text. */

export function total(name: TotalName): Expression {
  return { kind: 'column', at: 0, path: [{ at: 0, text: name, quoted: true }] };
}

export function constant(value: Literal): Expression {
  return { kind: 'literal', at: 0, value };
}

export function call(name: string, args: readonly Expression[], filter?: Expression): Call {
  return { kind: 'call', at: 0, name, args, filter };
}

export function computed(left: Expression, operator: Arithmetic, right: Expression): Expression {
  return { kind: 'arithmetic', at: 0, operator, left, right };
}

export function asDouble(operand: Expression): Expression {
  const type: TypeName = { at: 0, name: 'double', sizes: [], members: [] };
  return { kind: 'cast', at: 0, operand, type, orNull: false };
}

export function isPresent(operand: Expression): Expression {
  return { kind: 'not', at: 0, operand: { kind: 'isNull', at: 0, operand } };
}

export function both(first: Expression | undefined, second: Expression): Expression {
  return first ? { kind: 'and', at: 0, items: [first, second] } : second;
}

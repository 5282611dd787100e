import { parser } from '@prometheus-io/lezer-promql';
import { quote } from '../errors.ts';
import { checkAggregation, checkBinary, checkCall, expectType } from './check.ts';
import { invalidQuery, unsupported } from './errors.ts';
import { stringLiteral } from './literals.ts';
import { labelNameOf, selectorOf, signedNumberOf, withSuffix } from './parse-selector.ts';
import { childAt, childNamed, type Node, parseTree } from './parse-tree.ts';
import { binaryOperatorOf, groupTerms, type Term } from './precedence.ts';
import { signatures } from './signatures.ts';
import { aggregationOperators, type Binary, type Expression, type Grouping, type Matcher } from './syntax.ts';

/** Parses and checks a query. What is wrong with it, or not supported, is a 400 that names it. */
export function parsePromql(query: string): Expression {
  const text = respell(query);
  const top = parseTree(parser, text, (position) => refuseUnknownFunction(text, position));
  return expressionOf(childAt(top, 0));
}

/** The matchers of a lone selector, as in `match[]`. */
export function parseSelector(text: string): Matcher[] {
  const expression = parsePromql(text);
  if (expression.kind !== 'selector' || expression.offset !== 0 || expression.at !== undefined)
    throw invalidQuery(`${quote(text)} is not a series selector.`);
  return [...expression.matchers];
}

const RESPELLED =
  /"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)*'?|`[^`]*`?|#.*|(?<![\w.])(\d+\.(?!\d))|\b(0x|(?:step|range)(?=\())/gi;

/** The grammar lacks three spellings that Prometheus takes: `2.`, `0X1f` and `STEP()`. */
function respell(text: string): string {
  return text.replace(RESPELLED, (whole, number?: string, word?: string) =>
    number ? `${number}0` : (word?.toLowerCase() ?? whole),
  );
}

function refuseUnknownFunction(text: string, position: number): void {
  const name = /(\w+)\s*$/.exec(text.slice(Math.max(0, position - 80), position))?.[1];
  if (name && /^\D/.test(name) && text[position] === '(' && !signatures.has(name))
    throw unsupported(`The function ${name}()`);
}

function expressionOf(node: Node): Expression {
  return groupTerms(termsOf(node));
}

interface ParsedTerm extends Term<Expression> {
  readonly isParenthesised?: boolean;
}

function termsOf(node: Node): ParsedTerm[] {
  switch (node.name) {
    case 'BinaryExpr': {
      const left = changed(termsOf(childAt(node, 0)), -1, () => ({ next: operatorOf(node) }));
      return [...left, ...termsOf(childAt(node, -1))];
    }
    case 'UnaryExpr': {
      const sign = childAt(node, 0).text === '-' ? negated : numeric;
      return changed(termsOf(childAt(node, 1)), 0, ({ signs }) => ({ signs: [sign, ...signs] }));
    }
    case 'NumberDurationLiteral': {
      const { isNegative, magnitude } = signedNumberOf(node);
      return [{ signs: isNegative ? [negated] : [], operand: { kind: 'number', value: magnitude } }];
    }
    case 'StringLiteral':
      return [{ signs: [], operand: { kind: 'string', value: stringLiteral(node.text) } }];
    case 'ParenExpr':
      return [{ signs: [], operand: expressionOf(childAt(node, 0)), isParenthesised: true }];
    case 'VectorSelector':
      return [{ signs: [], operand: selectorOf(node) }];
    case 'FunctionCall':
      return [{ signs: [], operand: callOf(node) }];
    case 'AggregateExpr':
      return [{ signs: [], operand: aggregationOf(node) }];
    default:
      return changed(termsOf(childAt(node, 0)), -1, ({ operand, isParenthesised = false }) => ({
        operand: withSuffix(operand, node, isParenthesised),
        isParenthesised: false,
      }));
  }
}

function changed(
  terms: ParsedTerm[],
  index: number,
  change: (term: ParsedTerm) => Partial<ParsedTerm>,
): ParsedTerm[] {
  const term = terms.at(index)!;
  return terms.with(index, { ...term, ...change(term) });
}

function numeric(operand: Expression): Expression {
  expectType(operand, 'A sign', 'scalar', 'vector');
  return operand;
}

function negated(operand: Expression): Expression {
  if (operand.kind === 'number') return { kind: 'number', value: -operand.value };
  return { kind: 'negation', operand: numeric(operand) };
}

function operatorOf(node: Node): Term<Expression>['next'] {
  const { text } = childAt(node, 1);
  const operator = binaryOperatorOf(text);
  if (!operator) throw unsupported(`The operator ${text}`);
  const fill = childNamed(node, 'FillModifier');
  if (fill) throw unsupported(`The experimental modifier ${quote(fill.text)}`);
  const clause = childNamed(node, 'MatchingModifierClause');
  const [, , side, taken] = clause?.children ?? [];
  const modifiers: Pick<Binary, 'returnsBool' | 'matching' | 'group'> = {
    returnsBool: childNamed(node, 'BoolModifier') !== undefined,
    matching: clause ? groupingOf(clause) : { keeps: false, labels: [] },
    group: side && {
      many: side.name === 'GroupLeft' ? 'left' : 'right',
      labels: taken?.children.map(labelNameOf) ?? [],
    },
  };
  return {
    operator,
    join: (left, right) => checkBinary({ kind: 'binary', operator, left, right, ...modifiers }),
  };
}

function groupingOf(clause: Node): Grouping {
  const keeps = ['By', 'On'].includes(childAt(clause, 0).name);
  return { keeps, labels: childAt(clause, 1).children.map(labelNameOf) };
}

function argumentsOf(node: Node): Expression[] {
  return childNamed(node, 'FunctionCallBody')?.children.map(expressionOf) ?? [];
}

function callOf(node: Node): Expression {
  const name = childAt(node, 0).text;
  if (!signatures.has(name)) throw unsupported(`The experimental function ${name}()`);
  return checkCall({ kind: 'call', name, args: argumentsOf(node) });
}

function aggregationOf(node: Node): Expression {
  const name = childAt(node, 0).text.toLowerCase();
  const operator = aggregationOperators.find((each) => each === name);
  if (!operator) throw unsupported(`The experimental aggregation ${name}()`);
  const [operand, parameter, ...rest] = argumentsOf(node).reverse();
  if (!operand || rest.length > 0) throw invalidQuery(`${name}() has the wrong number of arguments.`);
  const modifier = childNamed(node, 'AggregateModifier');
  const grouping = modifier ? groupingOf(modifier) : { keeps: true, labels: [] };
  return checkAggregation({ kind: 'aggregation', operator, grouping, parameter, operand });
}

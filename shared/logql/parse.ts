import { parser } from '@grafana/lezer-logql';
import { quote } from '../errors.ts';
import { checkAggregation, checkBinary, checkCall } from '../promql/check.ts';
import { invalidQuery, unsupported } from '../promql/errors.ts';
import { stringLiteral } from '../promql/literals.ts';
import { childAt, childNamed, descendants, type Node, parseTree } from '../promql/parse-tree.ts';
import { binaryOperatorOf, groupTerms, type Term } from '../promql/precedence.ts';
import { aggregationOperators, type Binary, type Expression } from '../promql/syntax.ts';
import { suggestion } from '../sql/sql-error.ts';
import { logQueryOf } from './parse-pipeline.ts';
import { groupingOf, rangeAggregationOf, type Samplings } from './parse-range.ts';
import type { LogQuery } from './plan-scan.ts';

/** A metric query is a PromQL expression, whose range selectors stand for log queries. */
export interface MetricQuery {
  readonly expression: Expression;
  readonly samplings: Samplings;
}

/** Parses and checks a query. What is wrong with it, or not supported, is a 400 that names it. */
export function parseLogql(query: string): LogQuery | MetricQuery {
  const text = respell(query);
  const tree = parseTree(parser, text, (position) => explainFailure(text, position), inAscii(text));
  const top = childAt(childAt(tree, 0), 0);
  if (top.name === 'LogExpr') return logQueryOf(top);
  const samplings: Samplings = new Map();
  return { expression: expressionOf(top, samplings), samplings };
}

/** A selector and its pipeline. No text, or `{}`, selects every line. */
export function parseLogQuery(text = ''): LogQuery {
  const query = /^\s*(\{\s*\}\s*)?$/.test(text) ? { matchers: [], stages: [] } : parseLogql(text);
  if ('expression' in query)
    throw invalidQuery(`${quote(text)} gives numbers, but a log query is needed here.`);
  return query;
}

const STRING = /"(?:[^"\\]|\\.)*"?|`[^`]*`?/.source;
const QUANTITY = /(?<![\w.])(\d[\d.]*)([\wµ.]*)/.source;
const BEFORE_FILTER = /(\s(?=\s*(?!(?:and|or|bool)\b)[a-z_\u0080-\uffff][\w\u0080-\uffff]*\s*[=!<>]))?/
  .source;
const RESPELLED = new RegExp(`#.*|(${STRING}|\\)|${QUANTITY})${BEFORE_FILTER}`, 'gi');

/** The grammar lacks two spellings that Loki takes: a size in any case, and label filters with only a space between. */
function respell(text: string): string {
  return text.replace(RESPELLED, (whole, value?: string, digits?: string, unit = '', space?: string) => {
    const isSize = /^([kmgtp]i?)?b$/i.test(unit);
    const spelled = isSize ? digits + unit.toUpperCase().replace('I', 'i') : value;
    return value === undefined ? whole : spelled + (space ? ',' : '');
  });
}

/** The grammar's names are ASCII, so it is shown underscores for other letters. The `µ` of a duration stays. */
function inAscii(text: string): string {
  return text.replace(
    /(?<![\p{L}_\d.])[\d.]+(?:[a-z]+[\d.]+)*µs|((?!\w)[\p{L}\p{M}\p{N}])/gu,
    (whole, letter?: string) => (letter ? '_'.repeat(letter.length) : whole),
  );
}

const stageNames: readonly string[] = [
  ...['json', 'logfmt', 'regexp', 'pattern', 'unpack', 'line_format', 'label_format'],
  ...['drop', 'keep', 'decolorize', 'unwrap'],
];

/** Throws where the cause is better told by name than by position. */
function explainFailure(text: string, position: number): void {
  const code = text.replace(new RegExp(STRING, 'g'), (string) => '"'.repeat(string.length));
  const name = /\b(approx_topk|variants)\s*\(/.exec(code)?.[1];
  if (name) throw unsupported(`The experimental function ${name}()`);
  const [before, after] = [code.slice(Math.max(0, position - 200), position), code.slice(position)];
  if (/\{\s*$/.test(before) && /^\s*\}/.test(after))
    throw invalidQuery('A selector needs a matcher. For every line, write {service_name=~".*"}.');
  const word = /\|\s*(\w+)\s*$/.exec(before)?.[1];
  if (word === undefined || stageNames.includes(word) || /^\s*[=!<>]/.test(after)) return;
  const hint = suggestion(word, stageNames) || ` To filter on a label, compare it, as in ${word}="a".`;
  throw invalidQuery(`There is no stage ${quote(word)}.${hint}`);
}

function expressionOf(node: Node, samplings: Samplings): Expression {
  return groupTerms(termsOf(node, samplings));
}

function termsOf(node: Node, samplings: Samplings): Term<Expression>[] {
  const inner = childAt(node, 0);
  if (node.name === 'Expr') return termsOf(inner, samplings);
  if (node.name === 'LogExpr')
    throw invalidQuery(
      'An operator needs numbers. Put the log query in a function such as count_over_time().',
    );
  if (inner.name !== 'BinOpExpr') return [{ signs: [], operand: operandOf(inner, samplings) }];
  const next = operatorOf(inner);
  const left = termsOf(childAt(inner, 0), samplings).map((term) => ({ next, ...term }));
  return [...left, ...termsOf(childAt(inner, -1), samplings)];
}

function operandOf(node: Node, samplings: Samplings): Expression {
  switch (node.name) {
    case 'LiteralExpr':
      return numberOf(node);
    case 'VectorExpr':
      return { kind: 'call', name: 'vector', args: [numberOf(node)] };
    case 'RangeAggregationExpr':
      return rangeAggregationOf(node, samplings);
    case 'VectorAggregationExpr':
      return aggregationOf(node, samplings);
    case 'LabelReplaceExpr': {
      const texts = node.children
        .slice(2)
        .map(({ text }): Expression => ({ kind: 'string', value: stringLiteral(text) }));
      return checkCall({
        kind: 'call',
        name: 'label_replace',
        args: [expressionOf(childAt(node, 1), samplings), ...texts],
      });
    }
    default:
      return expressionOf(node, samplings);
  }
}

function numberOf(node: Node): Expression {
  return { kind: 'number', value: Number(childAt(node, -1).text) * (childNamed(node, 'Sub') ? -1 : 1) };
}

function aggregationOf(node: Node, samplings: Samplings): Expression {
  const name = childAt(node, 0).text.toLowerCase();
  const operator = aggregationOperators.find((each) => each === name);
  const given = groupingOf(childNamed(node, 'Grouping'));
  const grouping = given ?? { keeps: true, labels: [] };
  const number = childNamed(node, 'Number');
  const inner = childNamed(node, 'MetricExpr') ?? childAt(node, -1);
  const range = operator === 'sum' ? childNamed(inner, 'RangeAggregationExpr') : undefined;
  const operand = range ? rangeAggregationOf(range, samplings, grouping) : expressionOf(inner, samplings);
  const parameter: Expression | undefined = number && { kind: 'number', value: Number(number.text) };
  if (operator) return checkAggregation({ kind: 'aggregation', operator, grouping, parameter, operand });
  if (given || parameter) throw invalidQuery(`${name}() takes one argument, and no by or without.`);
  return checkCall({ kind: 'call', name, args: [operand] });
}

function operatorOf(node: Node): Term<Expression>['next'] {
  const operator = binaryOperatorOf(childAt(node, 1).text);
  if (!operator) throw unsupported(`The operator ${childAt(node, 1).text}`);
  const modifier = childNamed(node, 'BinOpModifier');
  const clause = childNamed(modifier, 'OnOrIgnoringModifier');
  const labelsIn = (parent: Node | undefined): string[] =>
    descendants(childNamed(parent, 'GroupingLabels'), 'LabelName').map(({ text }) => text);
  const many = childNamed(modifier, 'GroupLeft') ? 'left' : childNamed(modifier, 'GroupRight') && 'right';
  const modifiers: Pick<Binary, 'returnsBool' | 'matching' | 'group'> = {
    returnsBool: childNamed(modifier, 'Bool') !== undefined,
    matching: { keeps: childNamed(clause, 'On') !== undefined, labels: labelsIn(clause) },
    group: many && { many, labels: labelsIn(modifier) },
  };
  return {
    operator,
    join: (left, right) => checkBinary({ kind: 'binary', operator, left, right, ...modifiers }),
  };
}

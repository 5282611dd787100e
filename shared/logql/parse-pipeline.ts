import { quote } from '../errors.ts';
import { invalidQuery } from '../promql/errors.ts';
import { stringLiteral } from '../promql/literals.ts';
import { compileMatcher } from '../promql/matchers.ts';
import { childAt, childNamed, descendants, type Node } from '../promql/parse-tree.ts';
import { groupTerms, type Term } from '../promql/precedence.ts';
import type { ComparisonOperator, Matcher } from '../promql/syntax.ts';
import { decolorize, labelChoice, labelFormat, lineFormat } from './format-stages.ts';
import { type Extraction, jsonParser, jsonPathParser, unpackParser } from './json-parsers.ts';
import {
  addressFilter,
  joinedFilters,
  matcherFilter,
  type Quantity,
  quantityFilter,
  quantityReaders,
} from './label-filters.ts';
import { type LineTerm, lineFilter } from './line-filters.ts';
import type { LogQuery } from './plan-scan.ts';
import type { Filter, Stage } from './stage.ts';
import { logfmtParser, patternParser, regexpParser } from './text-parsers.ts';

/** The selector and the pipeline under a node. */
export function logQueryOf(node: Node): LogQuery {
  const matchers = descendants(descendants(node, 'Selector')[0], 'Matcher').map(matcherOf);
  for (const matcher of matchers) compileMatcher(matcher);
  return {
    matchers,
    stages: descendants(node, 'PipelineStage').flatMap((stage) => stagesOf(childAt(stage, -1))),
  };
}

function matcherOf(node: Node): Matcher {
  const operator = childAt(node, 1).text as Matcher['operator'];
  return { name: childAt(node, 0).text, operator, value: lastString(node) };
}

function lastString(node: Node): string {
  return stringLiteral(childAt(node, -1).text);
}

function stagesOf(node: Node): Stage | Stage[] {
  switch (node.name) {
    case 'LineFilters':
      return descendants(node, 'LineFilter').map((filter) =>
        lineFilter(childAt(filter, 0).text, lineTermsOf(filter)),
      );
    case 'LabelFilter':
      return labelFilterOf(node);
    case 'LabelParser':
      return parserOf(node);
    case 'JsonExpressionParser':
      return jsonPathParser(extractionsOf(node));
    case 'LogfmtParser':
    case 'LogfmtExpressionParser':
      return logfmtOf(node);
    case 'LineFormatExpr':
      return lineFormat(lastString(node));
    case 'LabelFormatExpr':
      return labelFormatOf(node);
    case 'DecolorizeExpr':
      return decolorize;
    default: {
      const isKeep = node.name === 'KeepLabelsExpr';
      const choices = descendants(node, isKeep ? 'KeepLabel' : 'DropLabel').map((label) => childAt(label, 0));
      return labelChoice(
        isKeep,
        choices.map((choice) => (choice.name === 'Matcher' ? matcherOf(choice) : choice.text)),
      );
    }
  }
}

function lineTermsOf(node: Node): LineTerm[] {
  const isAddress = childNamed(node, 'FilterOp') !== undefined;
  return node.children.flatMap((child) => {
    if (child.name === 'OrFilter') return lineTermsOf(child);
    return child.name === 'String' ? { text: stringLiteral(child.text), isAddress } : [];
  });
}

function parserOf(node: Node): Stage {
  const { name } = childAt(node, 0);
  if (name === 'Json') return jsonParser;
  if (name === 'Unpack') return unpackParser;
  return (name === 'Regexp' ? regexpParser : patternParser)(lastString(node));
}

function extractionsOf(node: Node): Extraction[] {
  return descendants(node, 'LabelExtractionExpression').map((each) => {
    const name = childAt(each, 0).text;
    return [name, each.children.length > 1 ? lastString(each) : name];
  });
}

function logfmtOf(node: Node): Stage {
  const flags = descendants(node, 'ParserFlag').map(({ text }) => text);
  const [isStrict, keepsEmpty] = [flags.includes('--strict'), flags.includes('--keep-empty')];
  return logfmtParser({ isStrict, keepsEmpty, extractions: extractionsOf(node) });
}

function labelFormatOf(node: Node): Stage {
  const formats = descendants(node, 'LabelFormatMatcher').map((each) => {
    const isRename = childAt(each, -1).name === 'Identifier';
    return {
      name: childAt(each, 0).text,
      source: isRename ? childAt(each, -1).text : lastString(each),
      isRename,
    };
  });
  if (new Set(formats.map(({ name }) => name)).size < formats.length)
    throw invalidQuery('One label_format can set a label only once.');
  return labelFormat(formats);
}

export function labelFilterOf(node: Node): Filter {
  return groupTerms(filterTermsOf(node));
}

function filterTermsOf(node: Node): Term<Filter>[] {
  if (node.children.length === 1) return [{ signs: [], operand: singleFilterOf(childAt(node, 0)) }];
  const operator = childNamed(node, 'Or') ? 'or' : 'and';
  const next = {
    operator,
    join: (left: Filter, right: Filter) => joinedFilters(operator, left, right),
  } as const;
  const left = filterTermsOf(childAt(node, 0)).map((term) => ({ next, ...term }));
  return [...left, ...filterTermsOf(childAt(node, -1))];
}

const quantities: Readonly<Record<string, Quantity>> = { DurationFilter: 'duration', BytesFilter: 'size' };

function singleFilterOf(node: Node): Filter {
  if (node.name === 'LabelFilter') return labelFilterOf(node);
  if (node.name === 'UnitFilter') return singleFilterOf(childAt(node, 0));
  if (node.name === 'Matcher') return matcherFilter(matcherOf(node), false);
  const [name, operator] = [childAt(node, 0).text, childAt(node, 1).text];
  if (node.name === 'IpLabelFilter') return addressFilter(name, operator === '!=', lastString(node));
  const quantity = quantities[node.name] ?? 'number';
  const { text } = childAt(node, -1);
  const limit = quantityReaders[quantity](text.replace(/\s/g, ''));
  if (limit === undefined) throw invalidQuery(`${quote(text)} is not a ${quantity}.`);
  return quantityFilter(name, (operator === '=' ? '==' : operator) as ComparisonOperator, limit, quantity);
}

import { logqlLimits } from '../limits.ts';
import { invalidQuery } from '../promql/errors.ts';
import { compareText } from '../promql/labels.ts';
import type { Entry, Parts } from './entry.ts';
import { unionOf } from './stage.ts';
import { ActionReader, type Scope } from './template-actions.ts';
import { checkLength, isTrue, TemplateError, type TemplateValue, textOf } from './template-values.ts';

export interface Template {
  readonly reads: Parts;
  /** Throws a `TemplateError` for a line that it cannot be filled in for. */
  render(entry: Entry): string;
}

/** `spent` counts text and turns of loops alike, so that a loop which prints nothing still ends. */
type Block = (scope: Scope, output: { text: string; spent: number }) => void;

const TOKEN =
  /\s*(?:\/\*.*?\*\/\s*)?(?:(-?\}\})|("(?:[^"\\]|\\.)*"|`[^`]*`|:=|\)(?:\.\w+)*|[\w$.\u00aa-\uffff-]+|\S))/sy;

/** Go's `text/template`: text, pipelines, variables, `if`, `with` and `range`. */
export function compileTemplate(source: string): Template {
  const reads: Parts[] = [];
  const pieces = piecesOf(source, reads).reverse();
  const { block, closer } = blockOf(pieces, 0);
  if (closer) throw invalidQuery('A template has an {{else}} or an {{end}} that closes nothing.');
  return {
    reads: unionOf(...reads),
    render(entry) {
      const output = { text: '', spent: 0 };
      block({ entry, dot: entry.labels, variables: new Map() }, output);
      return output.text;
    },
  };
}

function piecesOf(source: string, reads: Parts[]): (string | ActionReader)[] {
  const pieces: (string | ActionReader)[] = [];
  for (let position = 0, trimsStart = false; ; ) {
    const open = source.indexOf('{{', position);
    const trimsEnd = open >= 0 && /^-\s/.test(source.slice(open + 2, open + 4));
    const text = source.slice(position, open < 0 ? undefined : open);
    const started = trimsStart ? text.trimStart() : text;
    pieces.push(trimsEnd ? started.trimEnd() : started);
    if (open < 0) return pieces;
    TOKEN.lastIndex = open + (trimsEnd ? 3 : 2);
    const tokens: string[] = [];
    let match = TOKEN.exec(source);
    for (; match?.[2]; match = TOKEN.exec(source)) tokens.push(match[2]);
    if (!match) throw invalidQuery('A template has a "{{" that is not closed.');
    [position, trimsStart] = [TOKEN.lastIndex, match[1] === '-}}'];
    if (tokens.length > 0 || !match[0].includes('/*')) pieces.push(new ActionReader(tokens, reads));
  }
}

/** Takes pieces off the end of the list, up to an `end`, or an `else` whose action is then given. */
function blockOf(
  pieces: (string | ActionReader)[],
  depth: number,
): { block: Block; closer?: 'end' | ActionReader } {
  if (depth > logqlLimits.maxNesting) throw invalidQuery('A template is nested too deeply.');
  const blocks: Block[] = [];
  const block: Block = (scope, output) => {
    for (const each of blocks) each(scope, output);
  };
  for (let piece = pieces.pop(); piece !== undefined; piece = pieces.pop()) {
    if (typeof piece === 'string') blocks.push(printing(() => piece));
    else if (piece.take('end')) return { block, closer: 'end' };
    else if (piece.take('else')) return { block, closer: piece };
    else blocks.push(controlOf(piece, pieces, depth) ?? plainAction(piece));
  }
  return { block };
}

function printing(term: (scope: Scope) => TemplateValue): Block {
  return (scope, output) => {
    const text = textOf(term(scope));
    output.text += text;
    output.spent += text.length + 1;
    checkLength(output.spent);
  };
}

function plainAction(action: ActionReader): Block {
  const [name] = action.declared();
  const term = action.rest();
  return name ? (scope) => void scope.variables.set(name, term(scope)) : printing(term);
}

function controlOf(
  action: ActionReader,
  pieces: (string | ActionReader)[],
  depth: number,
): Block | undefined {
  const keyword = ['if', 'with', 'range'].find((word) => action.take(word));
  if (!keyword) return undefined;
  const [valueName, keyName] = action.declared().reverse();
  const term = action.rest();
  const { block, closer } = blockOf(pieces, depth + 1);
  const otherwise = otherwiseOf(closer, pieces, depth + 1);
  return (scope, output) => {
    const value = term(scope);
    const items = keyword === 'range' ? itemsOf(value) : isTrue(value) ? [[0n, value]] : [];
    if (items.length === 0) otherwise?.(scope, output);
    for (const [key, item] of items) {
      if (keyName) scope.variables.set(keyName, key);
      if (valueName) scope.variables.set(valueName, item);
      block(keyword === 'if' ? scope : { ...scope, dot: item }, output);
    }
  };
}

function otherwiseOf(
  closer: 'end' | ActionReader | undefined,
  pieces: (string | ActionReader)[],
  depth: number,
): Block | undefined {
  if (closer === 'end') return undefined;
  if (closer) {
    const chained = controlOf(closer, pieces, depth);
    if (chained) return chained;
    closer.expectEnd();
    const last = blockOf(pieces, depth);
    if (last.closer === 'end') return last.block;
  }
  throw invalidQuery('A template lacks an {{end}}.');
}

function itemsOf(value: TemplateValue): [key: TemplateValue, item: TemplateValue][] {
  if (value instanceof Map) return [...value].sort(([a], [b]) => compareText(a, b));
  if (Array.isArray(value)) return value.map((item, index) => [BigInt(index), item]);
  if (isTrue(value)) throw new TemplateError('range needs a list or a map.');
  return [];
}

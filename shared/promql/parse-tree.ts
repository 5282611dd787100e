import type { LRParser } from '@lezer/lr';
import { quote } from '../errors.ts';
import { promqlLimits } from '../limits.ts';
import { invalidQuery } from './errors.ts';

/** A node of Lezer's tree, without its comments. */
export interface Node {
  readonly name: string;
  readonly text: string;
  readonly children: readonly Node[];
}

/**
 * The query's top node. Lezer's parsers recover from errors, for editors; here the first one is refused.
 * @param explain May say what is wrong at a position, where that can be told from the text.
 * @param masked What the parser reads in place of the text, which has the same length.
 */
export function parseTree(
  parser: LRParser,
  text: string,
  explain: (position: number) => void,
  masked: string = text,
): Node {
  if (text.length > promqlLimits.maxQueryLength)
    throw invalidQuery(`The query is longer than ${promqlLimits.maxQueryLength} characters.`);
  const fail = (position: number): never => {
    explain(position);
    const rest = text.slice(position).trim();
    if (rest === '') throw invalidQuery('Parse error: the query ends too soon.');
    throw invalidQuery(`Parse error at character ${position + 1}: unexpected ${quote(rest)}.`);
  };
  let cursor: ReturnType<ReturnType<LRParser['parse']>['cursor']>;
  try {
    cursor = parser.configure({ strict: true }).parse(masked).cursor();
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return fail(Number(/\d+/.exec(error.message)?.[0] ?? 0));
  }
  const read = (depth: number): Node => {
    if (depth > promqlLimits.maxDepth) throw invalidQuery('The query is nested too deeply.');
    const { name, from, to, type } = cursor;
    if (type.isError) fail(from);
    const children: Node[] = [];
    if (cursor.firstChild()) {
      do if (!cursor.type.isSkipped) children.push(read(depth + 1));
      while (cursor.nextSibling());
      cursor.parent();
    }
    return { name, text: text.slice(from, to), children };
  };
  return read(0);
}

export function childNamed(node: Node | undefined, name: string): Node | undefined {
  return node?.children.find((child) => child.name === name);
}

/** For a child that the grammar requires. A negative index counts from the end. */
export function childAt(node: Node, index: number): Node {
  const child = node.children.at(index);
  if (!child) throw invalidQuery(`Parse error: ${quote(node.text)} is incomplete.`);
  return child;
}

/** The outermost nodes of that name, in order. */
export function descendants(node: Node | undefined, name: string): Node[] {
  return node?.children.flatMap((child) => (child.name === name ? [child] : descendants(child, name))) ?? [];
}

import type { Field, Scalar } from '../../shared/explore/schemas.ts';
import { keyText, literal, valueText } from './print-search.ts';

/** The part of a search that the caret is in, and that a suggestion would replace. */
export interface Slot {
  /** Set when a value of this field is being typed. Otherwise it is a field's name, or a word. */
  readonly field?: string;
  /** What has been typed of it, without quotes. */
  readonly typed: string;
  readonly start: number;
  readonly end: number;
}

const quoted = String.raw`"(?:[^"\\]|\\.)*(?:"|\\?$)`;
const tokens = new RegExp(
  String.raw`(?<sign>-(?=[^\s)\d-]))|(?<key>${quoted}|[^\s()":=<>!]+)(?::?[<>]=?|:|!=|==?)|(?<text>${quoted}|[^\s()]+)|[()]|\s+`,
  'gs',
);

export function slotAt(text: string, caret: number): Slot {
  /** For each open parenthesis, the field whose values it lists. */
  const groups: (string | undefined)[] = [];
  let key: string | undefined;
  let at = 0;
  while (at < caret) {
    tokens.lastIndex = at;
    const match = tokens.exec(text);
    if (!match) break;
    const field = key ?? groups.at(-1);
    const name = match.groups?.key;
    // A value runs on through the colons of `http://` or `12:30`.
    const token = (field !== undefined && name && /^[^\s()"][^\s()]*/.exec(text.slice(at))?.[0]) || match[0];
    const end = at + token.length;
    const isWord = match.groups?.text !== undefined || (name !== undefined && field !== undefined);
    if ((isWord && caret <= end) || (name !== undefined && caret < end))
      return { field, typed: unquoted(text.slice(at, caret)), start: at, end };
    if (token === '(') groups.push(field);
    if (token === ')') groups.pop();
    key = name !== undefined && !isWord ? unquoted(name) : undefined;
    at = end;
  }
  const rest =
    key === undefined ? '' : (new RegExp(`^(?:${quoted}|[^\\s()]*)`, 's').exec(text.slice(caret))?.[0] ?? '');
  return { field: key ?? groups.at(-1), typed: '', start: caret, end: caret + rest.length };
}

/** Those whose name holds the text: first where the name starts with it, then where a part of the name does. */
export function fieldsLike(fields: readonly Field[], typed: string): Field[] {
  const text = typed.toLowerCase();
  const rank = ({ name }: Field): number => {
    const at = name.toLowerCase().indexOf(text);
    return at <= 0 ? at : /[._]/.test(name.charAt(at - 1)) ? 1 : 2;
  };
  return fields.filter((field) => rank(field) >= 0).sort((a, b) => rank(a) - rank(b));
}

export interface Edit {
  readonly text: string;
  readonly caret: number;
}

export function withField(text: string, slot: Slot, { name, type }: Field): Edit {
  return replaced(text, slot, `${keyText(name)}${type === 'duration' ? '>' : ':'}`);
}

export function withValue(text: string, slot: Slot, value: Scalar): Edit {
  return replaced(text, slot, valueText(literal(String(value))) + (slot.end === text.length ? ' ' : ''));
}

function replaced(text: string, { start, end }: Slot, insert: string): Edit {
  return { text: text.slice(0, start) + insert + text.slice(end), caret: start + insert.length };
}

function unquoted(text: string): string {
  return text.startsWith('"') ? text.slice(1).replace(/\\(["\\])|"$/g, '$1') : text;
}

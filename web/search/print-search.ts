import type { Comparison, Search, Text } from '../../shared/explore/search-syntax.ts';

/** Text that `parseSearch` reads as a search with the same meaning. */
export function printSearch(search: Search): string {
  switch (search.kind) {
    case 'text':
      return wordText(search);
    case 'comparison': {
      const value = valueText(search.value);
      // A value such as `=` would join the operator.
      return keyText(search.key) + search.operator + (/^[=<>]/.test(value) ? `( ${value} )` : value);
    }
    case 'not': {
      const { part } = search;
      if (part.kind === 'comparison' && part.operator === '=' && isPlain(part.value))
        return `${keyText(part.key)}!=${valueText(part.value)}`;
      const inner = termText(part);
      return inner.startsWith('-') ? `NOT ${inner}` : `-${inner}`;
    }
    case 'and':
      return search.parts.map(search.parts.length > 1 ? termText : printSearch).join(' ');
    default:
      return anyValueText(search) ?? search.parts.map(printSearch).join(' OR ');
  }
}

export function keyText(key: string): string {
  return /^[^\s()":=<>!-][^\s()":=<>!]*$/.test(key) && !isKeyword(key) ? key : JSON.stringify(key);
}

/** Exactly this text, in quotes only where it needs them. */
export function literal(text: string): Text {
  return { kind: 'text', text, isQuoted: !/^(-\d|[\w/@])[\w./@-]*$/.test(text) || isKeyword(text) };
}

export function valueText({ text, isQuoted }: Text): string {
  return isQuoted ? JSON.stringify(text) : text;
}

function isKeyword(text: string): boolean {
  return /^(AND|OR|NOT)$/.test(text);
}

function isPlain(value: Text): boolean {
  return value.isQuoted || !literal(value.text).isQuoted;
}

/** A word such as `a=` would make a comparison with its neighbour. Quotes would end its wildcards. */
function wordText(word: Text): string {
  const { text, isQuoted } = word;
  if (isQuoted || !(/^[=<>!]|[=<>]$/.test(text) || isKeyword(text))) return valueText(word);
  return text.includes('*') ? `( ${text} )` : JSON.stringify(text);
}

/** As one term among others. */
function termText(search: Search): string {
  if (search.kind !== 'and' && search.kind !== 'or') return printSearch(search);
  const inner = printSearch(search);
  if (anyValueText(search)) return inner;
  // A word such as `main(` would take the closing parenthesis for its own.
  return /\([^\s()]*$/.test(inner) ? `(${inner} )` : `(${inner})`;
}

/** `key=(a OR b)`, for alternatives that differ only in their values. */
function anyValueText(search: Search): string | undefined {
  if (search.kind !== 'or') return undefined;
  const [first] = search.parts;
  if (first?.kind !== 'comparison') return undefined;
  const isAlike = (part: Search): part is Comparison =>
    part.kind === 'comparison' &&
    part.key === first.key &&
    part.operator === first.operator &&
    isPlain(part.value);
  if (!search.parts.every(isAlike)) return undefined;
  return `${keyText(first.key)}${first.operator}(${search.parts.map(({ value }) => valueText(value)).join(' OR ')})`;
}

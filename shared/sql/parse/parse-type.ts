import type { Parser } from './parser.ts';
import type { TypeName } from './syntax.ts';

export function parseType(parser: Parser): TypeName {
  return parser.nested(() => {
    let type = parseSimpleType(parser);
    while (parser.accept('[', ']')) {
      parser.deepen();
      type = { at: type.at, name: 'array', sizes: [], members: [{ type }] };
    }
    return type;
  });
}

function parseSimpleType(parser: Parser): TypeName {
  const { at, text } = parser.name();
  const name = text.toLowerCase();
  if (name === 'double') parser.accept('PRECISION');
  if (name === 'array' || name === 'map' || name === 'row') {
    const closer = parser.accept('<') ? '>' : ')';
    if (closer === ')') parser.expect('(');
    const members = parser.list(() => {
      const isNamed = name === 'row' && ['word', 'quoted'].includes(parser.peek(1).kind);
      return { name: isNamed ? parser.anyName().text : undefined, type: parseType(parser) };
    });
    parser.expect(closer);
    return { at, name, sizes: [], members };
  }
  const sizes = parser.sees('(') ? parser.parenthesized(() => parser.list(() => parseSize(parser))) : [];
  const isZoned = parser.acceptOneOf('WITH TIME ZONE', 'WITHOUT TIME ZONE') === 'WITH TIME ZONE';
  return { at, name: isZoned ? `${name}tz` : name, sizes, members: [] };
}

function parseSize(parser: Parser): number {
  const { kind, text } = parser.peek();
  if (kind !== 'number' || !/^\d{1,9}$/.test(text)) throw parser.unexpected('a size');
  parser.next();
  return Number(text);
}

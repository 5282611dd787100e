import { protocolLimits } from '../limits.ts';
import { addLabel, type Labels } from './labels.ts';

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\x60[^\x60]*\x60`;
const LABEL = new RegExp(String.raw`\s*([\w.:/-]+|${QUOTED})\s*=\s*(${QUOTED})\s*(?:,|$)`, 'ys');
const ESCAPE = /\\(x[\da-fA-F]{2}|[0-3][0-7]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|.)/s;
const simpleEscapes = new Map(
  Object.entries({ a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' }),
);

/** Reads `{app="shop", path="C:\\logs"}`, whose texts are quoted as in Go. Undefined for anything else. */
export function parseLokiLabels(text: string): Labels | undefined {
  if (text.length > protocolLimits.maxLabelTextLength) return undefined;
  const list = /^\{(.*)\}$/s.exec(text.trim())?.[1]?.trim();
  if (list === undefined) return undefined;
  const labels: Labels = new Map();
  for (LABEL.lastIndex = 0; LABEL.lastIndex < list.length; ) {
    const [name, value] = LABEL.exec(list)?.slice(1).map(unquote) ?? [];
    if (name === undefined || value === undefined) return undefined;
    addLabel(labels, name, value);
  }
  return labels;
}

function unquote(text: string): string | undefined {
  if (!/^["'`]/.test(text)) return text;
  const content = text.slice(1, -1);
  if (text[0] === '`' || !content.includes('\\')) return content;
  // By way of bytes, since several `\x` escapes may be one character.
  const parts = content
    .split(ESCAPE)
    .map((part, index) => (index % 2 === 0 ? Buffer.from(part) : unescaped(part)));
  return parts.every((part) => part !== undefined) ? Buffer.concat(parts).toString() : undefined;
}

function unescaped(code: string): Buffer | undefined {
  if (code.length === 1) {
    const character = /["'\\]/.test(code) ? code : simpleEscapes.get(code);
    return character === undefined ? undefined : Buffer.from(character);
  }
  if (/^\d/.test(code)) return Buffer.of(Number.parseInt(code, 8));
  const number = Number.parseInt(code.slice(1), 16);
  return code[0] === 'x' ? Buffer.of(number) : Buffer.from(String.fromCodePoint(number));
}

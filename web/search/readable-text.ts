/** A stretch of a line, and what it is where that is known. */
export interface Token {
  readonly text: string;
  readonly kind?: 'key' | 'literal' | 'frame';
  /** Its place in the line. */
  readonly place: number;
}

export interface Line {
  readonly number: number;
  readonly tokens: Token[];
}

/** Java, .NET and JavaScript; Python; Go; Ruby and PHP. */
const stackFrame = /^\s+at \S|^\s+\.\.\. \d+ |^\s+File ".*", line \d|^\t\S+:\d+|^\s+from \S+:\d+|^#\d+ /;
const jsonTokens = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|\{\s*\}|\[\s*\]|[{}[\],]|[^\s{}[\],]+/g;
/** Deeper values are not indented further, since the spaces would grow with the square of the depth. */
const MAX_INDENT = 20;

export function isJson(text: string): boolean {
  if (!/^\s*[{[]/.test(text)) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Lines to show: JSON is indented, and the frames of a stack trace are marked. */
export function readableLines(text: string): Line[] {
  if (isJson(text)) return jsonLines(text);
  return text
    .trimEnd()
    .split(/\r?\n/)
    .map((line, number) => ({
      number,
      tokens: [{ text: line, kind: stackFrame.test(line) ? 'frame' : undefined, place: 0 }],
    }));
}

/** From the text's own tokens, since parsing and printing it would round long numbers and reorder keys. */
function jsonLines(json: string): Line[] {
  let tokens: Token[] = [];
  const lines: Line[] = [{ number: 0, tokens }];
  let depth = 0;
  const add = (text: string, kind?: Token['kind']): unknown =>
    tokens.push({ text, kind, place: tokens.length });
  const breakLine = (): void => {
    tokens = [];
    lines.push({ number: lines.length, tokens });
    add('  '.repeat(Math.min(depth, MAX_INDENT)));
  };
  for (const [text, string, colon] of json.matchAll(jsonTokens)) {
    if (text === '}' || text === ']') {
      depth--;
      breakLine();
    }
    if (colon) add(`${string}: `, 'key');
    else add(string ?? text.replace(/\s/g, ''), /^[\w-]/.test(text) ? 'literal' : undefined);
    if (text === '{' || text === '[') depth++;
    if (text === '{' || text === '[' || text === ',') breakLine();
  }
  return lines;
}

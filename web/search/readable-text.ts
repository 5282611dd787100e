/** A stretch of a line, and what it is where that is known. */
export interface Token {
  readonly text: string;
  readonly kind?: 'key' | 'literal' | 'frame';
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
export function readableLines(text: string): Token[][] {
  if (isJson(text)) return jsonLines(text);
  return text
    .trimEnd()
    .split(/\r?\n/)
    .map((line) => [{ text: line, kind: stackFrame.test(line) ? 'frame' : undefined }]);
}

/** From the text's own tokens, since parsing and printing it would round long numbers and reorder keys. */
function jsonLines(json: string): Token[][] {
  const lines: Token[][] = [[]];
  let depth = 0;
  const add = (token: Token): unknown => lines.at(-1)?.push(token);
  const breakLine = (): unknown => lines.push([{ text: '  '.repeat(Math.min(depth, MAX_INDENT)) }]);
  for (const [text, string, colon] of json.matchAll(jsonTokens)) {
    if (text === '}' || text === ']') {
      depth--;
      breakLine();
    }
    if (colon) add({ text: `${string}: `, kind: 'key' });
    else add({ text: string ?? text.replace(/\s/g, ''), kind: /^[\w-]/.test(text) ? 'literal' : undefined });
    if (text === '{' || text === '[') depth++;
    if (text === '{' || text === '[' || text === ',') breakLine();
  }
  return lines;
}

/** A stretch of a query that the server refused. */
export interface Problem {
  readonly from: number;
  readonly to: number;
  readonly message: string;
}

/** Reads the place from an error of SQL, whose columns count code points, or of PromQL or LogQL. */
export function problemIn(query: string, error: string): Problem | undefined {
  const [, line, column, message = error] = /^Line (\d+), column (\d+): (.*)/s.exec(error) ?? [];
  const character = /^Parse error at character (\d+)/.exec(error)?.[1];
  if (!line && !character) return undefined;
  const at = character ? Number(character) - 1 : offsetOf(query, Number(line), Number(column));
  const from = Math.min(at, query.trimEnd().length);
  const token = /^(?:"[^"\n]*"|'[^'\n]*'|[\w.]+|\S)/u.exec(query.slice(from))?.[0] ?? '';
  return { from, to: from + token.length, message };
}

function offsetOf(query: string, line: number, column: number): number {
  const lines = query.split('\n');
  const above = lines.slice(0, line - 1).reduce((length, text) => length + text.length + 1, 0);
  return above + [...(lines[line - 1] ?? '')].slice(0, column - 1).join('').length;
}

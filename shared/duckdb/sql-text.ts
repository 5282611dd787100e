/** A string literal. Neither DuckDB nor Athena reads a backslash in one as an escape. */
export function sqlText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** A quoted identifier, for DuckDB or Athena. */
export function sqlName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** DuckDB reads a path that holds `*`, `?` or `[` as a pattern. This is the pattern that means just `path`. */
export function literalPattern(path: string): string {
  const pattern = path.replace(/[*?[]/g, '[$&]');
  // In a pattern, and only there, a backslash separates folders on every system, and has no escape.
  return pattern === path || process.platform === 'win32' ? pattern : pattern.replaceAll('\\', '?');
}

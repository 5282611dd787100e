import stringWidth from 'string-width';
import { printable } from '../printable.ts';

interface Column {
  readonly name: string;
  readonly type: string;
}

const numericTypes = new Set(['tinyint', 'smallint', 'integer', 'bigint', 'real', 'double', 'decimal']);
const shortEscapes: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
/** A longer value is printed whole and pushes its own row out of line, in place of padding every other. */
const MAX_PADDED_WIDTH = 120;

/** A header, a rule and a line for each row, aligned by the cells that a terminal gives each character. */
export function tableLines(columns: readonly Column[], rows: readonly (readonly unknown[])[]): string[] {
  const header = columns.map(({ name }) => cellText(name));
  const body = rows.map((row) => row.map(cellText));
  const widths = header.map((name, index) =>
    body.reduce((widest, row) => Math.max(widest, paddedWidth(row[index] ?? '')), paddedWidth(name)),
  );
  const line = (cells: readonly string[]): string =>
    cells
      .map((text, index) => {
        const padding = ' '.repeat((widths[index] ?? 0) - paddedWidth(text));
        if (numericTypes.has(columns[index]?.type ?? '')) return `${padding}${text}`;
        return index === cells.length - 1 ? text : `${text}${padding}`;
      })
      .join('  ');
  return [line(header), widths.map((width) => '-'.repeat(width)).join('  '), ...body.map(line)];
}

function cellText(value: unknown): string {
  if (value === null) return 'NULL';
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  return printable(text.replace(/[\n\r\t]/g, (character) => shortEscapes[character] ?? character));
}

function paddedWidth(text: string): number {
  // Measuring is slow, and text this long is past the cap unless it is nearly all combining marks.
  return text.length > 8 * MAX_PADDED_WIDTH
    ? MAX_PADDED_WIDTH
    : Math.min(stringWidth(text), MAX_PADDED_WIDTH);
}

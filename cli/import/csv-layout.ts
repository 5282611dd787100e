import { quote } from '../../shared/errors.ts';
import { importLimits } from '../../shared/limits.ts';
import { type Dialect, headRows, type Row } from './csv-rows.ts';
import type { ReadOptions } from './options.ts';
import type { Remarks } from './source.ts';
import type { Text } from './text.ts';

/** The start of a text, split by the delimiter that suits it best. */
export interface Table extends Dialect {
  readonly rows: readonly Row[];
  /** The number of fields that most rows have, and the share of rows that have it. */
  readonly width: number;
  readonly regularity: number;
  /** Whether the first line is Excel's `sep=;`. */
  readonly isDeclared: boolean;
}

export interface Header {
  /** Distinct, and none is empty. */
  readonly names: readonly string[];
  /** How many fields a row must have: up to the last one that the file names. */
  readonly required: number;
  /** Data starts after this line. */
  readonly line: number;
}

/** Of two that fit equally the earlier wins, since commas also occur in numbers and prose. */
const delimiters = ['\t', ';', '|', ','];

export function tableOf(text: Text, { delimiter: given, quotes = true }: ReadOptions): Table {
  const declared = /^"?sep=([^"\r\n])"?[,;\t]*[\r\n]/i.exec(text.head)?.[1];
  const split = (delimiter: string): Table => {
    const rows = headRows(text, { delimiter, quotes }).filter(({ line }) => !declared || line > 1);
    const counts = new Map<number, number>();
    for (const { cells } of rows)
      if (cells.length > 1) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
    const [width, count] = [...counts].sort(([a, m], [b, n]) => n - m || b - a)[0] ?? [1, 0];
    return {
      delimiter,
      quotes,
      rows,
      width,
      regularity: count / (rows.length || 1),
      isDeclared: declared !== undefined,
    };
  };
  const known = given ?? declared;
  if (known) return split(known);
  const tables = delimiters.map(split);
  // A delimiter that some values hold too is told from the true one by the header, which lacks it.
  const fitting = tables.filter((table) => isHeaderLike(headerRowOf(table)) && table.regularity > 0.5);
  const [best] = (fitting.length > 0 ? fitting : tables).toSorted((a, b) => b.regularity - a.regularity);
  return best && best.regularity > 0.25 ? best : split(',');
}

/** Log lines may well have a comma each, but then the first of them is no list of names. */
export function looksLikeCsv(table: Table, isNamedLog: boolean): boolean {
  const header = headerRowOf(table);
  const below = table.rows.filter(({ line }) => header && line > header.line);
  const regular = below.filter(
    (row) => row.cells.length === table.width && (!isNamedLog || hasValues(row)),
  ).length;
  return table.isDeclared || (table.width > 1 && isHeaderLike(header) && regular > 0.6 * below.length);
}

export function headerOf(table: Table, { columns, headerLine }: ReadOptions, remarks: Remarks): Header {
  if (columns) return { names: distinct(columns), required: columns.length, line: Number(table.isDeclared) };
  const row = headerLine ? table.rows.find(({ line }) => line === headerLine) : detectHeader(table, remarks);
  if (!row && headerLine)
    throw remarks.refusal(headerLine, 'No row starts here, so it cannot be the header.');
  if (!row)
    throw remarks.refusal(
      undefined,
      'No header was found. Give --header-line or --columns, and check its quotes.',
    );
  const required = row.cells.findLastIndex((name) => name !== '') + 1;
  return { names: distinct(row.cells), required, line: row.line };
}

function detectHeader(table: Table, remarks: Remarks): Row | undefined {
  const row = headerRowOf(table);
  if (!row) return undefined;
  const value = row.cells.find(isValue);
  if (value !== undefined) {
    const remedy = `If this is the header, give --header-line ${row.line}. If there is none, give --columns a,b,c.`;
    throw remarks.refusal(
      row.line,
      `${quote(value)} looks like a value, not like a column's name. ${remedy}`,
    );
  }
  const [next, ...later] = table.rows.filter(({ line }) => line > row.line);
  if (
    next &&
    filledIn(next) >= filledIn(row) &&
    !hasValues(next) &&
    later.length > 0 &&
    later.every(hasValues)
  ) {
    const remedy = `Give --header-line ${row.line} if it is data, or --header-line ${next.line} if it names the columns.`;
    throw remarks.refusal(
      next.line,
      `${quote(next.cells.join(table.delimiter))} looks like a second header. ${remedy}`,
    );
  }
  const [first] = table.rows;
  if (first && first !== row) {
    const message = `This is taken for the header, and what is above it (${quote(first.cells.join(' ').trim())}) is left out. See --header-line.`;
    remarks.warn('title', row.line, message);
  }
  return row;
}

/** The first row that fills most of the table's width, which a title does not, even when padded with delimiters. */
function headerRowOf({ rows, width }: Table): Row | undefined {
  const top = rows.slice(0, importLimits.maxTitleRows + 1);
  const fullest = Math.min(width, Math.max(...top.map(filledIn)));
  // The header that pandas writes has no name for its first column.
  const isFull = (row: Row): boolean => filledIn(row) + Number(row.cells[0] === '') > fullest / 2;
  const isLabel = (row: Row): boolean => filledIn(row) < fullest && /^#|:$/.test(row.cells[0] ?? '');
  const isNames = (row: Row): boolean => filledIn(row) === fullest || !hasValues(row);
  const index = top.findIndex(
    (row) => row.cells.length >= Math.min(width, fullest) && isFull(row) && !isLabel(row) && isNames(row),
  );
  const [above, found] = [top[index - 1], top[index]];
  // Values right under a few names are the data of a header with many gaps.
  const isSparseHeader = above && filledIn(above) > 1 && above.cells.length >= width && !hasValues(above);
  return found && hasValues(found) && isSparseHeader ? above : found;
}

function isHeaderLike(row: Row | undefined): boolean {
  const isName = (cell: string): boolean =>
    !isValue(cell) && cell.length <= 64 && !/=|: |\d:\d\d|^\[/.test(cell);
  return row?.cells.every(isName) ?? false;
}

function isValue(cell: string): boolean {
  return /^[+-]?[\d.,]*\d([eE][+-]?\d+)?$|^\d{1,4}[-/.]\d\d?[-/.]\d/.test(cell);
}

function hasValues({ cells }: Row): boolean {
  return cells.some(isValue);
}

function filledIn({ cells }: Row): number {
  return cells.filter((cell) => cell !== '').length;
}

/** A column with no name is `column_3`, and the second of a name is `name_2`. */
function distinct(written: readonly string[]): string[] {
  const taken = new Set(written);
  return written.map((cell, index) => {
    if (cell !== '' && written.indexOf(cell) === index) return cell;
    const base = cell || `column_${index + 1}`;
    let name = base;
    for (let number = 2; taken.has(name); number++) name = `${base}_${number}`;
    taken.add(name);
    return name;
  });
}

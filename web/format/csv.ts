import { inert } from '../../shared/query/inert-text.ts';

/** A record of RFC 4180 that a spreadsheet will not run. Null is an empty field, and an object is JSON. */
export function csvLine(values: readonly unknown[]): string {
  return `${values.map(csvField).join(',')}\r\n`;
}

/** Text is always quoted, since spreadsheets in many countries also split on a semicolon. */
function csvField(value: unknown): string {
  if (value === null || value === undefined) return '';
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  return `"${inert(typeof value === 'string' ? value : JSON.stringify(value)).replaceAll('"', '""')}"`;
}

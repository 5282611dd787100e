import type { Measurement } from './measured.ts';

export interface Report {
  title: string;
  /** The first row is the heading. */
  table: string[][];
  targets: { description: string; found: string; isMet: boolean }[];
}

export const rateOf = ({ records, cpuSeconds }: Measurement) => records / cpuSeconds;
export const whole = (value: number) => Math.round(value).toLocaleString('en-US');
export const times = (ratio: number) => `${ratio.toFixed(2)}×`;
export const megabytes = (bytes: number) => `${whole(bytes / 1e6)} MB`;

/** As Markdown, ready for `docs/benchmarks.md`. */
export function printReport({ title, table, targets }: Report) {
  const widths = table[0].map((_, column) => Math.max(...table.map((row) => row[column].length)));
  const rule = widths.map((width, column) => (column === 0 ? '-' : ':').padStart(width, '-'));
  console.log(`\n${title}\n`);
  for (const row of table.toSpliced(1, 0, rule)) {
    const cells = row.map((cell, column) =>
      column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]),
    );
    console.log(`| ${cells.join(' | ')} |`);
  }
  if (targets.length > 0) console.log();
  for (const { description, found, isMet } of targets)
    console.log(`${isMet ? 'met   ' : 'MISSED'} ${description}: ${found}`);
}

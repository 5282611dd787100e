export interface ResultColumn {
  readonly name: string;
  /** As SQL names it, such as `bigint` or `timestamp`. */
  readonly type: string;
}

export type Row = readonly unknown[];

export interface Rows {
  readonly columns: readonly ResultColumn[];
  readonly rows: readonly Row[];
}

export interface Series {
  readonly labels: Readonly<Record<string, string>>;
  /** One for each time. */
  readonly values: readonly (number | null)[];
}

export interface Timeline {
  readonly times: readonly number[];
  readonly series: readonly Series[];
  /** How much earlier than its time each value's bar starts: PromQL dates a window by its end. */
  readonly lagMs: number;
}

/** The period that a query read, which a chart of its rows should cover. */
export interface Frame {
  readonly startMs: number;
  readonly endMs: number;
  /** Of its bins, if it left that to the page. */
  readonly stepMs: number | undefined;
}

/** The answer to a query in any language. */
export interface Result extends Rows {
  /** Where the answer is series by nature. `rows` then sums each one up. */
  readonly timeline?: Timeline;
  readonly frame?: Frame;
  /** What the reader should know, such as that rows were left out. */
  readonly warnings: readonly string[];
}

export function isNumeric({ type }: ResultColumn): boolean {
  return /^(bigint|integer|smallint|tinyint|double|real|decimal)/.test(type);
}

export function isTime({ type }: ResultColumn): boolean {
  return /^(timestamp|date)/.test(type);
}

/** Large integers come as text. What cannot be drawn, such as NaN, is null. */
export function numberOf(value: unknown): number | null {
  const number = value == null ? Number.NaN : Number(value);
  return Number.isFinite(number) ? number : null;
}

export function textOf(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value ?? null);
}

/** Nulls come last in either direction. */
export function sortRows({ columns, rows }: Rows, index: number, isDescending: boolean): readonly Row[] {
  const column = columns[index];
  if (!column) return rows;
  const keyOf = (value: unknown): number | bigint | string | null => {
    if (value == null) return null;
    if (!isNumeric(column)) return textOf(value);
    if (typeof value === 'string' && /^-?\d+$/.test(value)) return BigInt(value);
    return Number.isNaN(Number(value)) ? null : Number(value);
  };
  const sign = isDescending ? -1 : 1;
  return rows
    .map((row) => ({ row, key: keyOf(row[index]) }))
    .sort(({ key: a }, { key: b }) => {
      if (a === null || b === null) return Number(a === null) - Number(b === null);
      return a < b ? -sign : a > b ? sign : 0;
    })
    .map(({ row }) => row);
}

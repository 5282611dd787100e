export const formats = ['json', 'csv', 'lines', 'otlp'] as const;
export const dateOrders = ['dmy', 'mdy', 'ymd'] as const;
export const decimalMarks = ['point', 'comma'] as const;

export type Format = (typeof formats)[number];
export type DateOrder = (typeof dateOrders)[number];
export type DecimalMark = (typeof decimalMarks)[number];

/** The flags that say how to read a file. */
export interface ReadOptions {
  readonly format?: Format;
  readonly encoding?: string;
  readonly timeField?: string;
  readonly dateOrder?: DateOrder;
  readonly timeZone?: string;
  readonly delimiter?: string;
  readonly quotes?: boolean;
  readonly headerLine?: number;
  readonly columns?: readonly string[];
  readonly decimal?: DecimalMark;
  readonly text?: readonly string[];
  readonly shortRows?: boolean;
  readonly totals?: 'skip' | 'keep';
  readonly signal?: 'logs' | 'traces' | 'metrics';
  readonly skipInvalid?: boolean;
}

export interface ImportOptions extends ReadOptions {
  readonly stream: string;
  readonly endpoint: string;
  readonly again?: string;
  readonly inDoubt?: 'send' | 'skip';
  readonly dryRun?: boolean;
}

export type LogFields = Readonly<Record<string, unknown>>;

export type Counter =
  'RowsWritten' | 'RecordsRejected' | 'Faults' | `HotTier${'Hits' | 'Misses' | 'BytesFetched' | 'Evictions'}`;

/** Lakelet's own logs and metrics. Never give it telemetry, keys or SQL parameters. */
export interface Monitor {
  info(message: string, fields?: LogFields): void;
  warn(message: string, fields?: LogFields): void;
  error(message: string, fields?: LogFields): void;
  /** Adds to a counter. CloudWatch bills for each name, so there are few. */
  count(metric: Counter, value: number): void;
}

export const silentMonitor: Monitor = { info() {}, warn() {}, error() {}, count() {} };

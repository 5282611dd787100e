import type { Snapshot } from '../table/snapshot.ts';
import { filesIn, type Period, type SeriesTable, type TimedFile } from './series-table.ts';

/** How to get a value that is made of a table's rows, period by period. */
export interface PeriodReader<T> {
  /** Equal for readers of one table that give the same values. */
  readonly key: string;
  /** A row changes the value only from its own time until this much later. */
  readonly spreadMs: number;
  read(period: Period): Promise<T>;
  /** A quicker way to read what follows a kept value. Undefined when there is none. */
  readRest?(period: Period): Promise<T | undefined>;
  /** The part of `earlier` that lies in `kept`, and then `later`. Neither is changed. */
  join(earlier: T, kept: Period, later: T): T;
  bytesOf(value: T): number;
}

interface Entry<T> {
  readonly value: T;
  readonly bytes: number;
  readonly period: Period;
  /** The longest period asked for, which is how much is kept as a dashboard's time moves on. */
  readonly longestMs: number;
  /** Those that bear on `period`, as they were before any of them was read. */
  readonly files: readonly TimedFile[];
  readonly deletedRows: number;
}

/** Panels of one dashboard ask for slightly different periods, and in any order. */
const SLACK = 1.1;
const ENTRY_BYTES = 512;
const FILE_BYTES = 8;

/**
 * Keeps values between queries, and never gives a stale one. Data files do not change, so a value holds up to the
 * first row of any file that has come or gone since it was read. Only the rest is read again, which for a
 * dashboard that refreshes is the last few seconds.
 */
export class PeriodCache<T> {
  /** The least recently used is the first. */
  private readonly entries = new Map<string, Entry<T>>();
  private readonly turns = new Map<string, Promise<unknown>>();
  private bytes = 0;

  constructor(private readonly maxBytes: number) {}

  /** A value for `wanted`, or for a longer period. Calls for one key take turns, so that they share a read. */
  get(table: SeriesTable, wanted: Period, reader: PeriodReader<T>): Promise<T> {
    const key = `${table.id} ${reader.key}`;
    const update = (): Promise<T> => this.update(key, table.snapshot, wanted, reader);
    const turn = (this.turns.get(key)?.then(update, update) ?? update()).finally(() => {
      if (this.turns.get(key) === turn) this.turns.delete(key);
    });
    this.turns.set(key, turn);
    return turn;
  }

  private async update(key: string, snapshot: Snapshot, wanted: Period, reader: PeriodReader<T>): Promise<T> {
    const filesFor = ({ fromMs, toMs }: Period): TimedFile[] =>
      filesIn(snapshot, { fromMs: fromMs - reader.spreadMs, toMs });
    const deletedRows = snapshot.deleted.rows;
    const stored = this.entries.get(key);
    // A read may have seen a file that came after `files` was listed. Only a deletion removes it without a trace.
    const entry = stored?.deletedRows === deletedRows ? stored : undefined;
    const validToMs = entry ? Math.min(entry.period.toMs, firstChange(entry, filesFor) - 1) : -Infinity;
    const earlier = entry && entry.period.fromMs <= wanted.fromMs && wanted.fromMs <= validToMs + 1 && entry;
    if (earlier && wanted.toMs <= validToMs) {
      this.keep(key, earlier);
      return earlier.value;
    }

    const longestMs = Math.max(earlier ? earlier.longestMs : 0, wanted.toMs - wanted.fromMs);
    const fromMs = earlier
      ? Math.max(earlier.period.fromMs, wanted.toMs - Math.ceil(longestMs * SLACK))
      : wanted.fromMs;
    const rest = { fromMs: earlier ? validToMs + 1 : fromMs, toMs: wanted.toMs };
    const later = (earlier ? await reader.readRest?.(rest) : undefined) ?? (await reader.read(rest));
    const value = earlier ? reader.join(earlier.value, { fromMs, toMs: validToMs }, later) : later;
    const period = { fromMs, toMs: wanted.toMs };
    const files = filesFor(period);
    const bytes = ENTRY_BYTES + 2 * key.length + FILE_BYTES * files.length + reader.bytesOf(value);
    this.keep(key, { value, bytes, period, longestMs, files, deletedRows });
    return value;
  }

  private keep(key: string, entry: Entry<T>): void {
    this.drop(key);
    if (entry.bytes > this.maxBytes) return;
    this.entries.set(key, entry);
    this.bytes += entry.bytes;
    for (const oldest of this.entries.keys()) {
      if (this.bytes <= this.maxBytes) break;
      this.drop(oldest);
    }
  }

  private drop(key: string): void {
    this.bytes -= this.entries.get(key)?.bytes ?? 0;
    this.entries.delete(key);
  }
}

/** The time of the first row in any file that has come or gone. */
function firstChange(entry: Entry<unknown>, filesFor: (period: Period) => TimedFile[]): number {
  const changed = new Map(entry.files.map((file) => [file.path, file]));
  for (const file of filesFor(entry.period)) {
    if (!changed.delete(file.path)) changed.set(file.path, file);
  }
  return [...changed.values()].reduce((first, { fromMs }) => Math.min(first, fromMs), Infinity);
}

import type { DataFile } from './snapshot.ts';

/** The files under one `p_date=` folder. It is the same object in every snapshot until one of them changes. */
export interface DayFiles {
  /** Undefined for files that lie elsewhere, whose days only their entries tell. */
  readonly date: string | undefined;
  readonly files: ReadonlyMap<string, DataFile>;
}

/**
 * A table's files by path, kept day by day. A commit copies only the days that it touches, and a query passes
 * over a day without looking at its files, so neither slows down as history grows.
 */
export class LiveFiles {
  static readonly none = new LiveFiles(new Map());
  readonly days: readonly DayFiles[];
  readonly size: number;

  private constructor(private readonly byDate: ReadonlyMap<string | undefined, DayFiles>) {
    this.days = [...byDate.values()];
    this.size = this.days.reduce((sum, { files }) => sum + files.size, 0);
  }

  /** With the changes made, in order. Undefined removes a path. */
  with(changes: Iterable<readonly [string, DataFile | undefined]>): LiveFiles {
    const changed = new Map<string | undefined, Map<string, DataFile>>();
    for (const [path, file] of changes) {
      const date = dateIn(path);
      const files = changed.get(date) ?? new Map(this.byDate.get(date)?.files);
      changed.set(date, files);
      if (file) files.set(path, file);
      else files.delete(path);
    }
    const byDate = new Map(this.byDate);
    for (const [date, files] of changed) {
      if (files.size > 0) byDate.set(date, { date, files });
      else byDate.delete(date);
    }
    return new LiveFiles(byDate);
  }

  get(path: string): DataFile | undefined {
    return this.byDate.get(dateIn(path))?.files.get(path);
  }

  has(path: string): boolean {
    return this.get(path) !== undefined;
  }

  *keys(): Generator<string> {
    for (const { files } of this.days) yield* files.keys();
  }

  *values(): Generator<DataFile> {
    for (const { files } of this.days) yield* files.values();
  }
}

function dateIn(path: string): string | undefined {
  return /^p_date=([\d-]+)\//.exec(path)?.[1];
}

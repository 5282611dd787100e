import { companionsOf } from '../companions/companion-tags.ts';
import type { SizedObject } from '../duckdb/file-source.ts';
import type { DataFile, Snapshot } from '../table/snapshot.ts';
import { parseStatistics } from '../table/statistics.ts';
import { DAY_MS } from '../time-units.ts';
import { dayEndOf } from '../upkeep/file-facts.ts';

/** A live data file, as the hot tier sees it. Times are in milliseconds. */
export interface HotFile {
  readonly data: SizedObject;
  readonly companions: readonly SizedObject[];
  readonly oldestRow: number;
  readonly newestRow: number;
}

/** A log entry lives as long as its file does, so its statistics are parsed once. */
const described = new WeakMap<DataFile, HotFile>();

/** A table's files, from the one with the newest row. */
export function newestFirst(folder: string, { files, schema }: Snapshot): HotFile[] {
  const objectOf = ({ path, size }: Pick<DataFile, 'path' | 'size'>): SizedObject => ({
    key: folder + path,
    size,
  });
  const describe = (file: DataFile): HotFile => {
    const { min, max } = parseStatistics(file, schema).columns.get('p_timestamp') ?? {};
    const hotFile = {
      data: objectOf(file),
      companions: companionsOf(file).map(objectOf),
      oldestRow: typeof min === 'number' ? min : dayEndOf(file) - DAY_MS,
      newestRow: typeof max === 'number' ? max : dayEndOf(file),
    };
    described.set(file, hotFile);
    return hotFile;
  };
  return [...files.values()]
    .map((file) => described.get(file) ?? describe(file))
    .sort((a, b) => b.newestRow - a.newestRow);
}

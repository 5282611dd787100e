import pMap from 'p-map';
import { companionOf } from '../companions/companion-tags.ts';
import { indexLimits } from '../limits.ts';
import type { RowTest } from '../sql/compiled-query.ts';
import type { TableSchema } from '../table/columns.ts';
import type { DataFile, RowRange } from '../table/snapshot.ts';
import { parseStatistics } from '../table/statistics.ts';
import { type IndexKind, indexKindsOf } from './index-kinds.ts';
import type { IndexReader } from './index-reader.ts';
import type { Key } from './keys.ts';
import { keyInSlice } from './row-slices.ts';

/** What a file's indexes must allow for the file to have a wanted row. */
type Lookup =
  | { readonly is: 'keys'; readonly kind: IndexKind; readonly keys: Key[] }
  | { readonly is: 'all' | 'any'; readonly parts: readonly Lookup[] };

export interface IndexedFiles {
  /** The table's. */
  readonly folder: string;
  readonly schema: TableSchema;
  readonly files: readonly DataFile[];
}

export interface IndexVerdict {
  readonly files: readonly DataFile[];
  /** By path, for the files of which only a part can have a wanted row. */
  readonly rowRanges?: ReadonlyMap<string, RowRange>;
}

const ALL_ROWS: RowRange = { start: 0, end: Number.POSITIVE_INFINITY };

/** Where, by the files' indexes, a row that passes every test may be. */
export async function pruneByIndexes(
  reader: IndexReader,
  table: IndexedFiles,
  tests: readonly RowTest[],
): Promise<IndexVerdict> {
  const { files, schema } = table;
  const lookup = files.length > 0 && new LookupPlanner(indexKindsOf(schema)).all(tests);
  if (!lookup) return { files };
  const search = new Search(reader, table);
  const found = await pMap(files, (file) => search.rowsFor(lookup, file), {
    concurrency: indexLimits.concurrency,
  });
  const parts = files.flatMap(({ path }, index) => {
    const rows = found[index];
    return rows && rows.end < ALL_ROWS.end ? [[path, rows] as const] : [];
  });
  return {
    files: files.filter((_, index) => found[index]),
    rowRanges: parts.length <= indexLimits.maxSlicedFiles ? new Map(parts) : undefined,
  };
}

class Search {
  constructor(
    private readonly reader: IndexReader,
    private readonly table: IndexedFiles,
  ) {}

  /** Undefined when the file has no such row. */
  async rowsFor(lookup: Lookup, file: DataFile): Promise<RowRange | undefined> {
    if (lookup.is === 'keys') return this.rowsWith(lookup.kind, lookup.keys, file);
    return lookup.is === 'all' ? this.rowsForAll(lookup.parts, file) : this.rowsForAny(lookup.parts, file);
  }

  private async rowsForAll(parts: readonly Lookup[], file: DataFile): Promise<RowRange | undefined> {
    let { start, end } = ALL_ROWS;
    for (const part of parts) {
      const rows = await this.rowsFor(part, file);
      if (!rows) return undefined;
      start = Math.max(start, rows.start);
      end = Math.min(end, rows.end);
    }
    return start < end ? { start, end } : undefined;
  }

  private async rowsForAny(parts: readonly Lookup[], file: DataFile): Promise<RowRange | undefined> {
    let hull: RowRange | undefined;
    for (const part of parts) {
      const rows = await this.rowsFor(part, file);
      if (rows?.end === ALL_ROWS.end) return ALL_ROWS;
      if (rows)
        hull = { start: Math.min(rows.start, (hull ?? rows).start), end: Math.max(rows.end, hull?.end ?? 0) };
    }
    return hull;
  }

  private async rowsWith(kind: IndexKind, keys: Key[], file: DataFile): Promise<RowRange | undefined> {
    const { folder, schema } = this.table;
    const missing = await this.reader.missingKey(folder, file, kind, [...keys]);
    if (missing) {
      // The key that ruled out one file mostly rules out the next, at the first read.
      keys.unshift(...keys.splice(keys.indexOf(missing), 1));
      return undefined;
    }
    const sliceRows = Number(companionOf(file, kind)?.note);
    if (!(sliceRows > 0)) return ALL_ROWS;
    const { rowCount } = parseStatistics(file, schema);
    let hull: RowRange | undefined;
    for (let slice = 0; slice * sliceRows < rowCount; slice++) {
      const inSlice = keys.map((key) => keyInSlice(key, slice));
      if (await this.reader.missingKey(folder, file, kind, inSlice)) continue;
      hull = { start: hull?.start ?? slice * sliceRows, end: (slice + 1) * sliceRows };
    }
    return hull;
  }
}

/** Each method gives undefined for tests that no index can answer. */
class LookupPlanner {
  private textsLeft: number = indexLimits.maxSoughtTexts;
  private idsLeft: number = indexLimits.maxSoughtIds;

  constructor(private readonly kinds: readonly IndexKind[]) {}

  all(tests: readonly RowTest[]): Lookup | undefined {
    const parts = tests.flatMap((test) => this.one(test) ?? []);
    return parts.length > 1 ? { is: 'all', parts } : parts[0];
  }

  private one(test: RowTest): Lookup | undefined {
    if (test.operator === 'or') return anyOf(test.branches.map((branch) => this.all(branch)));
    const kind = this.kinds.find(({ column }) => column === test.column);
    if (!kind) return undefined;
    if (test.operator === 'contains') return kind.findsParts ? this.keys(kind, test.text) : undefined;
    return test.operator === 'in'
      ? anyOf(test.values.map((value) => this.keys(kind, String(value))))
      : undefined;
  }

  private keys(kind: IndexKind, value: string): Lookup | undefined {
    if ((kind.findsParts ? this.textsLeft-- : this.idsLeft--) <= 0) return undefined;
    const keys = kind.keysOf(value);
    return keys.length > 0 ? { is: 'keys', kind, keys } : undefined;
  }
}

function anyOf(parts: readonly (Lookup | undefined)[]): Lookup | undefined {
  if (!parts.every((part) => part !== undefined)) return undefined;
  return parts.length > 1 ? { is: 'any', parts } : parts[0];
}

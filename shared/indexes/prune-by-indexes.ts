import pMap from 'p-map';
import type { RowTest } from '../sql/compiled-query.ts';
import type { TableSchema } from '../table/columns.ts';
import type { DataFile } from '../table/snapshot.ts';
import { type IndexKind, indexKindsOf } from './index-kinds.ts';
import type { IndexReader } from './index-reader.ts';
import type { Key } from './keys.ts';
import { indexLimits } from './limits-indexes.ts';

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

/** Those of the files that, by their indexes, may hold a row which passes every test. */
export async function pruneByIndexes(
  reader: IndexReader,
  { folder, schema, files }: IndexedFiles,
  tests: readonly RowTest[],
): Promise<readonly DataFile[]> {
  const lookup = files.length > 0 && new LookupPlanner(indexKindsOf(schema)).all(tests);
  if (!lookup) return files;

  const mayMatch = async (part: Lookup, file: DataFile): Promise<boolean> => {
    if (part.is === 'keys') {
      const missing = await reader.missingKey(folder, file, part.kind, [...part.keys]);
      // The key that ruled out one file mostly rules out the next, at the first read.
      if (missing) part.keys.unshift(...part.keys.splice(part.keys.indexOf(missing), 1));
      return !missing;
    }
    const decisive = part.is === 'any';
    for (const inner of part.parts) if ((await mayMatch(inner, file)) === decisive) return decisive;
    return !decisive;
  };
  const kept = await pMap(files, (file) => mayMatch(lookup, file), { concurrency: indexLimits.concurrency });
  return files.filter((_, index) => kept[index]);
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

import type { CompanionFormat } from '../companions/companion-kind.ts';
import type { StreamKind } from '../table/built-in-columns.ts';
import type { TableSchema } from '../table/columns.ts';
import { idKeysOf, idScanner } from './id-keys.ts';
import type { Key, KeySink, TextScanner } from './keys.ts';
import { wordKeysOf, wordScanner } from './word-keys.ts';

/** A filter over one built-in column. A change to its keys or their hashes needs a new version. */
export interface IndexKind extends CompanionFormat {
  readonly signals: readonly StreamKind[];
  readonly column: string;
  /** The bits that a key gets where there is room, and where the index is past its target. */
  readonly bitsPerKey: { readonly most: number; readonly least: number };
  /** Whether a part of a value can be looked for. */
  readonly findsParts: boolean;
  /** Whether it tells which slices of a file have a value. Words recur in every slice, which would multiply it. */
  readonly findsSlices: boolean;
  scanner(sink: KeySink, isLarge: boolean): TextScanner;
  /** A file that lacks any of these lacks the value. */
  keysOf(value: string): Key[];
}

/** A lookup has one key, and may ask thousands of files, so only one in about 10,000 may answer wrongly. */
export const traceIdIndex: IndexKind = {
  name: 'trace-ids',
  version: 1,
  signals: ['traces', 'logs'],
  column: 'trace_id',
  bitsPerKey: { most: 24, least: 20 },
  findsParts: false,
  findsSlices: true,
  scanner: idScanner,
  keysOf: idKeysOf,
};

/** A rare word mostly has several rare grams, whose chances of a wrong answer multiply. */
export const wordIndex: IndexKind = {
  name: 'words',
  version: 1,
  signals: ['logs'],
  column: 'body',
  bitsPerKey: { most: 16, least: 7 },
  findsParts: true,
  findsSlices: false,
  scanner: wordScanner,
  keysOf: wordKeysOf,
};

export const indexKinds: readonly IndexKind[] = [traceIdIndex, wordIndex];

/** A JSON event's key may have a built-in column's name, and is not indexed. */
export function indexKindsOf({ columns }: TableSchema): IndexKind[] {
  return indexKinds.filter(({ column }) => columns.some(({ name, key }) => name === column && !key));
}

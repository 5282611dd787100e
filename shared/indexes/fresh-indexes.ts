import { inlineCompanionOf, inlineCompanionTag } from '../companions/companion-tags.ts';
import { offsetOf, type ParquetColumn } from '../parquet/parquet-column.ts';
import type { DataFile, Snapshot } from '../table/snapshot.ts';
import { chooseLayout } from './filter-layout.ts';
import { type IndexKind, indexKindsOf } from './index-kinds.ts';
import { KeyCensus } from './key-census.ts';
import { indexLimits } from './limits-indexes.ts';
import { FilterWriter } from './paged-filter.ts';

const { maxFreshTextBytes, maxInlineBytes, maxTableInlineBytes } = indexLimits;

/**
 * Indexes the small files of one commit, in their entries in the log, which costs no request to write or to read.
 * A file with much text is left to upkeep, so a writer under load spends next to nothing here.
 */
export class FreshIndexes {
  private readonly kinds: readonly IndexKind[];
  private roomBytes: number | undefined;

  constructor(private readonly snapshot: Snapshot) {
    this.kinds = indexKindsOf(snapshot.schema);
  }

  tagsFor(columns: readonly ParquetColumn[]): DataFile['tags'] {
    const tags = this.kinds.flatMap((kind) => {
      const texts = fewTexts(columns.find(({ name }) => name === kind.column));
      if (!texts) return [];
      this.roomBytes ??= maxTableInlineBytes - this.inlineBytes();
      if (this.roomBytes <= 0) return [];
      const filter = buildInline(kind, texts);
      this.roomBytes -= filter.length;
      return [inlineCompanionTag(kind, filter)];
    });
    return tags.length > 0 ? Object.fromEntries(tags) : undefined;
  }

  private inlineBytes(): number {
    let bytes = 0;
    for (const day of this.snapshot.files.days) {
      const known = inlineBytesByDay.get(day) ?? this.inlineBytesOf(day.files.values());
      inlineBytesByDay.set(day, known);
      bytes += known;
    }
    return bytes;
  }

  private inlineBytesOf(files: Iterable<DataFile>): number {
    let bytes = 0;
    for (const file of files)
      for (const kind of this.kinds) bytes += inlineCompanionOf(file, kind)?.size ?? 0;
    return bytes;
  }
}

const inlineBytesByDay = new WeakMap<object, number>();

/** Undefined when they are too many. */
function fewTexts(column: ParquetColumn | undefined): Uint8Array[] | undefined {
  const slices = column?.slices ?? [];
  let bytes = 0;
  for (const { entries, firstEntry, endEntry } of slices)
    bytes += offsetOf(entries, endEntry) - offsetOf(entries, firstEntry) + endEntry - firstEntry;
  if (bytes > maxFreshTextBytes) return undefined;
  return slices.flatMap(({ entries, firstEntry, endEntry }) =>
    Array.from({ length: endEntry - firstEntry }, (_, index) =>
      entries.data.subarray(offsetOf(entries, firstEntry + index), offsetOf(entries, firstEntry + index + 1)),
    ),
  );
}

function buildInline(kind: IndexKind, texts: readonly Uint8Array[]): Buffer {
  const census = new KeyCensus();
  texts.forEach(kind.scanner(census, false));
  const filter = new FilterWriter(chooseLayout(kind, census, maxInlineBytes, maxInlineBytes));
  texts.forEach(kind.scanner(filter, false));
  return filter.finish();
}

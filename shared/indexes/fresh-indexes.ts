import { inlineCompanionOf, inlineCompanionTag } from '../companions/companion-tags.ts';
import { indexLimits } from '../limits.ts';
import type { DataFile, Snapshot } from '../table/snapshot.ts';
import { chooseLayout } from './filter-layout.ts';
import { type IndexKind, indexKindsOf } from './index-kinds.ts';
import { KeyCensus } from './key-census.ts';
import { FilterWriter } from './paged-filter.ts';

const { maxFreshTextBytes, maxInlineBytes, maxTableInlineBytes } = indexLimits;

/** Each value of a string column as UTF-8, in any order, with or without repeats. None where a file lacks it. */
export type ColumnTexts = (column: string) => Iterable<Uint8Array>;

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

  tagsFor(textsOf: ColumnTexts): DataFile['tags'] {
    const tags = this.kinds.flatMap((kind) => {
      const texts = fewTexts(textsOf(kind.column));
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

function fewTexts(texts: Iterable<Uint8Array>): Uint8Array[] | undefined {
  const few: Uint8Array[] = [];
  let bytes = 0;
  for (const text of texts) {
    bytes += text.length + 1;
    if (bytes > maxFreshTextBytes) return undefined;
    few.push(text);
  }
  return few;
}

function buildInline(kind: IndexKind, texts: readonly Uint8Array[]): Buffer {
  const census = new KeyCensus();
  texts.forEach(kind.scanner(census, false));
  const filter = new FilterWriter(chooseLayout(kind, census, maxInlineBytes, maxInlineBytes));
  texts.forEach(kind.scanner(filter, false));
  return filter.finish();
}

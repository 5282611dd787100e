import type { ColumnMetaData, Encoding, PageHeader } from 'hyparquet';
import type { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { ByteSink } from '../codec/byte-sink.ts';
import { parquetLimits } from '../limits.ts';
import { bitWidthOf } from './bit-packing.ts';
import { writeDeltas } from './delta-values.ts';
import { Dictionary } from './dictionary.ts';
import { type Page, writeDefinitions, writeListDefinitions, writeListRepetitions } from './levels.ts';
import { isList, offsetOf, type ParquetColumn, rowsOf, type Slice, valueCountOf } from './parquet-column.ts';
import { leafTypes, pathOf } from './parquet-schema.ts';
import { LENGTH_BYTES, writePlain } from './plain-values.ts';
import { RunEncoder } from './run-encoder.ts';

/** Makes one zstd frame. */
export type Compressor = (bytes: Uint8Array) => Uint8Array;

/** Kept from one column to the next, since fresh memory costs more to touch than to fill. */
const content = new ByteSink();
const runs = new RunEncoder(content);
const dictionary = new Dictionary();

/** Appends a column's pages to `file`, and returns what the footer says of them. */
export function writeColumnChunk(
  file: ByteWriter,
  column: ParquetColumn,
  rowCount: number,
  compress: Compressor,
): ColumnMetaData {
  const { type, slices, bounds } = column;
  const chunkStart = file.offset;
  let savedBytes = 0;
  const writePage = (bytes: Uint8Array, header: Omit<PageHeader, `${string}compressed_page_size`>): void => {
    const compressed = compress(bytes);
    writePageHeader(file, {
      ...header,
      uncompressed_page_size: bytes.length,
      compressed_page_size: compressed.length,
    });
    file.appendBytes(compressed);
    savedBytes += bytes.length - compressed.length;
  };

  const hasDictionary = suitsDictionary(column) && dictionary.build(slices);
  if (hasDictionary) {
    const dictionary_page_header = { num_values: dictionary.size, encoding: 'PLAIN' } as const;
    writePage(dictionary.values.finish(), { type: 'DICTIONARY_PAGE', dictionary_page_header });
  }
  const dataStart = file.offset;
  const encoding = hasDictionary
    ? 'RLE_DICTIONARY'
    : column.encoding === 'delta'
      ? 'DELTA_BINARY_PACKED'
      : 'PLAIN';
  let levelCount = 0;
  // Indexes take two bytes a row at most, and need only one page.
  for (const page of hasDictionary
    ? [{ slices, firstRow: 0, endRow: rowCount }]
    : pagesOf(slices, rowCount)) {
    const num_values = encodePage(column, encoding, page);
    const levels = { definition_level_encoding: 'RLE', repetition_level_encoding: 'RLE' } as const;
    writePage(content.finish(), { type: 'DATA_PAGE', data_page_header: { num_values, encoding, ...levels } });
    levelCount += num_values;
  }
  return {
    type: leafTypes[type].type,
    encodings: hasDictionary ? ['PLAIN', 'RLE', encoding] : ['RLE', encoding],
    path_in_schema: pathOf(column),
    codec: 'ZSTD',
    num_values: BigInt(levelCount),
    total_uncompressed_size: BigInt(file.offset - chunkStart + savedBytes),
    total_compressed_size: BigInt(file.offset - chunkStart),
    data_page_offset: BigInt(dataStart),
    dictionary_page_offset: hasDictionary ? BigInt(chunkStart) : undefined,
    statistics: isList(type)
      ? undefined
      : {
          null_count: BigInt(rowCount - valueCountOf(slices)),
          min_value: bounds?.min,
          max_value: bounds?.max,
        },
  };
}

function suitsDictionary({ encoding, type }: ParquetColumn): boolean {
  return encoding === 'dictionary' && !isList(type) && leafTypes[type].type !== 'BOOLEAN';
}

function pagesOf(slices: readonly Slice[], rowCount: number): Page[] {
  const pages: Page[] = [];
  let firstRow = 0;
  let firstSlice = 0;
  let bytes = 0;
  for (const [index, { entries, firstEntry, endEntry, to, shift }] of slices.entries()) {
    bytes += offsetOf(entries, endEntry) - offsetOf(entries, firstEntry);
    const isLast = index === slices.length - 1;
    if (bytes < parquetLimits.pageBytes && !isLast) continue;
    pages.push({
      slices: slices.slice(firstSlice, index + 1),
      firstRow,
      endRow: isLast ? rowCount : to + shift,
    });
    firstRow = to + shift;
    firstSlice = index + 1;
    bytes = 0;
  }
  return pages;
}

/** Leaves the page's levels and values in `content`, and returns the number of levels. */
function encodePage({ type }: ParquetColumn, encoding: Encoding, page: Page): number {
  content.length = 0;
  let levelCount = page.endRow - page.firstRow;
  if (isList(type)) levelCount = afterLength(() => writeListRepetitions(runs, page));
  afterLength(() => (isList(type) ? writeListDefinitions : writeDefinitions)(runs, page));
  if (encoding === 'RLE_DICTIONARY') writeIndexes(page.slices);
  else if (encoding === 'DELTA_BINARY_PACKED') writeDeltas(content, page.slices);
  else writePlain(content, type, page.slices);
  return levelCount;
}

function afterLength<T>(write: () => T): T {
  const lengthAt = content.length;
  content.reserve(LENGTH_BYTES);
  content.length += LENGTH_BYTES;
  const result = write();
  content.view.setInt32(lengthAt, content.length - lengthAt - LENGTH_BYTES, true);
  return result;
}

function writeIndexes(slices: readonly Slice[]): void {
  const { indexes, size } = dictionary;
  const bitWidth = Math.max(bitWidthOf(size - 1), 1);
  content.byte(bitWidth);
  runs.begin(bitWidth);
  let next = 0;
  for (const slice of slices) {
    for (let entry = slice.firstEntry; entry < slice.endEntry; entry++)
      runs.add(indexes[next++]!, rowsOf(slice, entry));
  }
  runs.finish();
}

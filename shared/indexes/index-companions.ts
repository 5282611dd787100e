import type { DuckDBBlobValue } from '@duckdb/node-api';
import type { CompanionContent, CompanionKind, CompanionSource } from '../companions/companion-kind.ts';
import { literalPattern, sqlName, sqlText } from '../duckdb/sql-text.ts';
import { indexLimits } from '../limits.ts';
import { chooseLayout } from './filter-layout.ts';
import { type IndexKind, indexKinds } from './index-kinds.ts';
import { KeyCensus } from './key-census.ts';
import type { KeySink } from './keys.ts';
import { FilterWriter } from './paged-filter.ts';
import { withSlice } from './row-slices.ts';

const { maxBytes, minTargetBytes, sliceRows, targetShare } = indexLimits;

/** Text up to this size is kept between the two readings. */
const MAX_KEPT_BYTES = 64 * 2 ** 20;

export const indexCompanions: readonly CompanionKind[] = indexKinds.map((kind) => ({
  name: kind.name,
  version: kind.version,
  signals: kind.signals,
  build: (source) => buildIndex(kind, source),
}));

/** The values of some rows of one slice, with spaces between them. */
interface Piece {
  readonly slice: number;
  readonly text: Uint8Array;
}

/** Goes over the text twice, to count its keys and to set them, so that no set of keys is ever held. */
async function buildIndex(kind: IndexKind, source: CompanionSource): Promise<CompanionContent> {
  const target = Math.min(maxBytes, Math.max(minTargetBytes, source.size * targetShare));
  const isSliced = kind.findsSlices && source.rowCount > sliceRows;
  const scannerOf = (sink: KeySink): ((piece: Piece) => void) => {
    if (isSliced) return ({ slice, text }) => kind.scanner(withSlice(sink, slice), true)(text);
    const scan = kind.scanner(sink, true);
    return ({ text }) => scan(text);
  };
  const census = new KeyCensus();
  const count = scannerOf(census);
  let kept: Piece[] | undefined = [];
  let bytes = 0;
  for await (const piece of piecesOf(source, kind.column)) {
    count(piece);
    census.thinning = chooseLayout(kind, census, target, maxBytes).thinning;
    bytes += piece.text.length;
    if (bytes > MAX_KEPT_BYTES) kept = undefined;
    kept?.push(piece);
  }
  const filter = new FilterWriter(chooseLayout(kind, census, target, maxBytes));
  const fill = scannerOf(filter);
  for await (const piece of kept ?? piecesOf(source, kind.column)) fill(piece);
  return { bytes: filter.finish(), note: isSliced ? String(sliceRows) : undefined };
}

/** A string for each row would cost more than its keys. A piece lies in one row group, which bounds its size. */
async function* piecesOf({ connection, path }: CompanionSource, column: string): AsyncGenerator<Piece> {
  const file = sqlText(literalPattern(path));
  const groups = await connection.runAndReadAll(
    `SELECT row_group_num_rows FROM parquet_metadata(${file}) WHERE path_in_schema = ${sqlText(column)} ORDER BY row_group_id`,
  );
  let start = 0;
  for (const rows of groups.getRows().flat().map(Number)) {
    const reader = await connection.runAndReadAll(
      `SELECT first_row, encode(string_agg(v, ' ')) FROM (
         SELECT DISTINCT file_row_number - file_row_number % ${sliceRows} AS first_row, ${sqlName(column)} AS v
         FROM read_parquet(${file}, hive_partitioning = false)
         WHERE file_row_number >= ${start} AND file_row_number < ${start + rows} AND ${sqlName(column)} IS NOT NULL
       ) GROUP BY first_row`,
    );
    for (const [first, text] of reader.getRows())
      yield { slice: Number(first) / sliceRows, text: (text as DuckDBBlobValue).bytes };
    start += rows;
  }
}

import type { DuckDBBlobValue } from '@duckdb/node-api';
import type { CompanionKind, CompanionSource } from '../companions/companion-kind.ts';
import { literalPattern, sqlName, sqlText } from '../duckdb/sql-text.ts';
import { chooseLayout } from './filter-layout.ts';
import { type IndexKind, indexKinds } from './index-kinds.ts';
import { KeyCensus } from './key-census.ts';
import { indexLimits } from './limits-indexes.ts';
import { FilterWriter } from './paged-filter.ts';

const { maxBytes, minTargetBytes, targetShare } = indexLimits;

/** Text up to this size is kept between the two readings. */
const MAX_KEPT_BYTES = 64 * 2 ** 20;

export const indexCompanions: readonly CompanionKind[] = indexKinds.map((kind) => ({
  name: kind.name,
  version: kind.version,
  signals: kind.signals,
  build: async (source) => ({ bytes: await buildIndex(kind, source) }),
}));

/** Goes over the text twice, to count its keys and to set them, so that no set of keys is ever held. */
async function buildIndex(kind: IndexKind, source: CompanionSource): Promise<Uint8Array> {
  const target = Math.min(maxBytes, Math.max(minTargetBytes, source.size * targetShare));
  const census = new KeyCensus();
  const count = kind.scanner(census, true);
  let kept: Uint8Array[] | undefined = [];
  let bytes = 0;
  for await (const text of textsOf(source, kind.column)) {
    count(text);
    census.thinning = chooseLayout(kind, census, target, maxBytes).thinning;
    bytes += text.length;
    if (bytes > MAX_KEPT_BYTES) kept = undefined;
    kept?.push(text);
  }
  const filter = new FilterWriter(chooseLayout(kind, census, target, maxBytes));
  const fill = kind.scanner(filter, true);
  for await (const text of kept ?? textsOf(source, kind.column)) fill(text);
  return filter.finish();
}

/** A row group's values at a time, as one text, since a string for each row would cost more than its keys. */
async function* textsOf({ connection, path }: CompanionSource, column: string): AsyncGenerator<Uint8Array> {
  const file = sqlText(literalPattern(path));
  const groups = await connection.runAndReadAll(
    `SELECT row_group_num_rows FROM parquet_metadata(${file}) WHERE path_in_schema = ${sqlText(column)} ORDER BY row_group_id`,
  );
  let start = 0;
  for (const rows of groups.getRows().flat().map(Number)) {
    const reader = await connection.runAndReadAll(
      `SELECT encode(coalesce(string_agg(v, ' '), '')) FROM (SELECT DISTINCT ${sqlName(column)} AS v
       FROM read_parquet(${file}, hive_partitioning = false) WHERE file_row_number >= ${start} AND file_row_number < ${start + rows})`,
    );
    yield (reader.value(0, 0) as DuckDBBlobValue).bytes;
    start += rows;
  }
}

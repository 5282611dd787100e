import type { CompanionContent, CompanionSource } from '../companions/companion-kind.ts';
import { sqlName } from '../duckdb/sql-text.ts';
import { aggregateLimits } from '../limits.ts';
import { toMilliseconds } from '../sql/values/instants.ts';
import { keysOf } from './aggregate-format.ts';
import type { SingleRows } from './build-aggregate.ts';
import { encodeTimeline, type Group } from './timeline.ts';

const GROUPS = 2 ** 16;

export async function buildTimeline(
  { connection, size, rowCount }: CompanionSource,
  { layout, relation: rows, earliest }: SingleRows,
): Promise<CompanionContent | undefined> {
  const keys = keysOf(layout).map(sqlName);
  const { maxTimelineGroups, maxByteShare } = aggregateLimits;
  const distinct = `SELECT DISTINCT ${keys.join(', ')} FROM ${rows} LIMIT ${maxTimelineGroups + 1}`;
  await connection.run(
    `CREATE OR REPLACE TEMP TABLE timeline_groups AS SELECT *, row_number() OVER (ORDER BY ${keys.join(', ')}) - 1 AS number FROM (${distinct})`,
  );
  const texts = keys.map((key) => `CAST(${key} AS VARCHAR)`);
  const listed = await connection.runAndReadAll(
    `SELECT CAST(to_json(list([${texts.join(', ')}] ORDER BY number)) AS VARCHAR) FROM timeline_groups`,
  );
  const groups: Group[] = JSON.parse(String(listed.value(0, 0)));
  if (groups.length > maxTimelineGroups) return undefined;

  const isSame = keys.map((key) => `r.${key} IS NOT DISTINCT FROM g.${key}`);
  // One number for each row, since handing values over takes longer than all the rest.
  const firstMs = toMilliseconds(earliest);
  const result = await connection.stream(
    `SELECT CAST((p_time_ns // 1000000 - ${firstMs}) * ${GROUPS} + number AS DOUBLE)
    FROM ${rows} r JOIN timeline_groups g ON ${isSame.join(' AND ')} ORDER BY 1`,
  );
  const [times, groupNumbers] = [new Float64Array(rowCount), new Uint16Array(rowCount)];
  let filled = 0;
  for await (const chunk of result) {
    const vector = chunk.getColumnVector(0);
    for (let row = 0, count = chunk.rowCount; row < count; row++, filled++) {
      const packed = Number(vector.getItem(row));
      times[filled] = firstMs + Math.floor(packed / GROUPS);
      groupNumbers[filled] = packed % GROUPS;
    }
  }
  // A stream that fails midway just ends.
  if (filled !== rowCount) throw new Error(`A timeline got ${filled} of its file's ${rowCount} rows.`);
  const content = encodeTimeline(groups, times, groupNumbers);
  return content.bytes.length <= size * maxByteShare.timeline ? content : undefined;
}

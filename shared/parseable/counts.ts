import { RequestError } from '../errors.ts';
import { countsLimits } from '../limits.ts';
import { resultTooLarge } from '../query/query-engine.ts';
import type { Caller, QueryService } from '../query/query-service.ts';
import { timestampValue, type Value } from '../query/values.ts';
import type { ParameterValue, TimeRange } from '../sql/compiled-query.ts';
import { type Conditions, conditionSql, quotedName } from './conditions.ts';
import { distinctNames } from './records.ts';

export interface CountsRequest {
  readonly stream: string;
  readonly range: TimeRange | undefined;
  readonly numBins?: number | null;
  readonly conditions?: Conditions | null;
  readonly groupBy: readonly string[];
}

const MINUTE_NS = 60_000_000_000n;

/** The rows in each bin of a time range, as JSON. Without `groupBy`, empty bins are there too. */
export async function countRows(
  queries: QueryService,
  request: CountsRequest,
  caller: Caller,
): Promise<string> {
  const { stream, conditions, groupBy } = request;
  const { start, end, width } = binsOf(request);
  const params: ParameterValue[] = [];
  const parameter = (value: ParameterValue): string => `$${params.push(value)}`;
  const keys = [`(p_time_ns - ${parameter(start)}) / ${parameter(width)}`, ...groupBy.map(quotedName)];
  const positions = keys.map((_, index) => index + 1).join(', ');
  const where = conditionSql(conditions, parameter);
  const sql = `SELECT ${keys.join(', ')}, count(*) FROM ${quotedName(stream)} WHERE ${where} GROUP BY ${positions} ORDER BY ${positions}`;
  const answer = await queries
    .runWhole({ sql, params, range: { start, end } }, caller)
    .catch(withoutPosition);

  const fields = distinctNames(['start_time', 'end_time', 'count', ...groupBy]);
  const rows = groupBy.length > 0 ? answer.rows : withEmptyBins(answer.rows, divideUp(end - start, width));
  const records = rows.map(([bin, ...rest]) => {
    const from = start + BigInt(Number(bin)) * width;
    const to = from + width < end ? from + width : end;
    const values = [timestampValue(from), timestampValue(to), rest.at(-1), ...rest];
    return Object.fromEntries(fields.map((name, index) => [name, values[index]]));
  });
  const json = JSON.stringify({ fields, records });
  if (Buffer.byteLength(json) > answer.maxBytes) throw resultTooLarge();
  return json;
}

/** No row is from before 1970, and starting there keeps the arithmetic inside 64 bits. */
function binsOf({ range, numBins }: CountsRequest): { start: bigint; end: bigint; width: bigint } {
  const { start: asked = 0n, end = 0n } = range ?? {};
  const start = asked < 0n ? 0n : asked;
  if (end <= start)
    throw new RequestError(400, 'invalid_time', 'endTime must be after startTime, and after 1970.');
  const bins = numBins ?? Math.min(Number(divideUp(end - start, MINUTE_NS)), countsLimits.defaultBins);
  return { start, end, width: divideUp(end - start, BigInt(bins)) };
}

function withEmptyBins(rows: readonly (readonly Value[])[], bins: bigint): Value[][] {
  const counts = new Map(rows.map(([bin, count]) => [bin, count]));
  return Array.from({ length: Number(bins) }, (_, bin) => [bin, counts.get(bin) ?? 0]);
}

function divideUp(dividend: bigint, divisor: bigint): bigint {
  return (dividend + divisor - 1n) / divisor;
}

/** The caller never saw the SQL that a compiler's error points into. */
function withoutPosition(error: unknown): never {
  if (!(error instanceof RequestError)) throw error;
  throw new RequestError(error.status, error.code, error.message.replace(/^Line \d+, column \d+: /, ''));
}

import type { DuckDBConnection } from '@duckdb/node-api';
import { sqlName } from '../duckdb/sql-text.ts';
import type { TraceCriteria, TraceFindings, Verdicts } from './rewriter.ts';

/**
 * 52 bits of a hash of the trace id: its name in findings, and its draw. Sampling at ingest went by other bits,
 * so the two rates multiply. Late spans meet the same verdict only as long as this stays the same.
 */
const TRACE = `('0x' || md5(t.trace_id)[1:13])::BIGINT`;
const TRACE_COUNT = 2 ** 52;

export const evidenceColumns = ['trace_id', 'p_time_ns', 'duration_ns', 'status_code'];

/** `rows` is a relation with the `evidenceColumns`. */
export async function findTraces(
  connection: DuckDBConnection,
  rows: string,
  { slowNs, quietSinceNs }: TraceCriteria,
): Promise<TraceFindings> {
  const where = async (condition: string): Promise<Float64Array> => {
    const result = await connection.stream(`SELECT DISTINCT ${TRACE} FROM ${rows} t WHERE ${condition}`);
    const traces: number[] = [];
    for await (const chunk of result)
      for (const trace of chunk.getColumnValues(0)) traces.push(Number(trace));
    return Float64Array.from(traces);
  };
  const isSlow = slowNs === undefined ? 'false' : `t.duration_ns >= ${slowNs}`;
  return {
    notable: await where(`t.status_code = 'error' OR ${isSlow}`),
    active: await where(`t.p_time_ns::HUGEINT + t.duration_ns > ${quietSinceNs}`),
  };
}

/** SQL over a relation called `t`. */
export interface VerdictSql {
  /** The rate of a row that is judged now; null for one that was judged before, or must wait. */
  readonly verdict: string;
  /** These read it as `t."$verdict"`. */
  readonly isKept: string;
  readonly values: ReadonlyMap<string, string>;
}

/** Loads the findings into the connection, for the SQL that it returns. */
export async function prepareVerdicts(connection: DuckDBConnection, verdicts: Verdicts): Promise<VerdictSql> {
  for (const table of ['notable', 'active'] as const) {
    await connection.run(`CREATE TABLE ${table} (trace DOUBLE)`);
    const appender = await connection.createAppender(table);
    for (const findings of verdicts.findings) {
      for (const trace of findings[table]) {
        appender.appendDouble(trace);
        appender.endRow();
      }
    }
    appender.closeSync();
  }
  const [rate, tailRate] = [`t.${sqlName(verdicts.rateColumn)}`, `t.${sqlName(verdicts.tailRateColumn)}`];
  const isIn = (table: string): string => `${TRACE}::DOUBLE IN (SELECT trace FROM ${table})`;
  return {
    verdict: `CASE WHEN ${tailRate} IS NOT NULL OR ${isIn('active')} THEN NULL
      WHEN ${isIn('notable')} THEN 1 ELSE '${verdicts.rate}'::DOUBLE END`,
    isKept: `(t."$verdict" IS NULL OR ${TRACE} < t."$verdict" * ${TRACE_COUNT})`,
    values: new Map([
      [
        verdicts.rateColumn,
        `CASE WHEN t."$verdict" < 1 THEN coalesce(${rate}, 1) * t."$verdict" ELSE ${rate} END`,
      ],
      [verdicts.tailRateColumn, `coalesce(${tailRate}, t."$verdict")`],
    ]),
  };
}

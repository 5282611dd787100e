import { randomUUID } from 'node:crypto';
import { type AthenaClient, StartQueryExecutionCommand } from '@aws-sdk/client-athena';
import { type Clock, systemClock } from '../clock.ts';
import { sqlName } from '../duckdb/sql-text.ts';
import { RequestError } from '../errors.ts';
import { queryLimits } from '../limits.ts';
import type { Execution, QueryEngine, QueryPlan, ResultShape } from '../query/query-engine.ts';
import { foldedName } from '../streams/stream-names.ts';
import type { TableColumn, ValueType } from '../table/columns.ts';
import { explainAthenaCall, isThrottling } from './athena-errors.ts';
import { type AthenaContext, AthenaExecution } from './athena-execution.ts';

export interface AthenaEngineOptions {
  readonly client: AthenaClient;
  /** The Glue database that holds the streams' tables. */
  readonly database: string;
  /** Sets the output location and the scan cap. */
  readonly workGroup: string;
  readonly clock?: Clock;
}

const athenaTypes: Readonly<Record<ValueType, string>> = {
  string: 'varchar',
  int: 'bigint',
  double: 'double',
  bool: 'boolean',
  bytes: 'varbinary',
  json: 'varchar',
  empty: 'boolean',
  timestamp: 'timestamp(3) with time zone',
  int_list: 'array(bigint)',
  double_list: 'array(double)',
};

/** The SDK's own retries are over within a second or two, and a slot for a query takes longer to free. */
const THROTTLED_PAUSES_MS = [500, 1500, 3000];

/** Runs queries on Athena, which reads each table's log and skips files for itself. */
export class AthenaEngine implements QueryEngine {
  readonly name = 'athena';
  private readonly context: AthenaContext;

  constructor(private readonly options: AthenaEngineOptions) {
    this.context = {
      client: options.client,
      clock: options.clock ?? systemClock,
      submit: (sql, requestToken) => this.submit(sql, requestToken),
    };
  }

  async start(plan: QueryPlan): Promise<Execution> {
    const sql = plan.print('athena', (scan) => {
      const { stream, files } = plan.inputOf(scan);
      // A stream that has no file yet may have no table in Glue either.
      if (files.length === 0) return emptyRelation(scan.columns);
      return `${sqlName(this.options.database)}.${sqlName(foldedName(stream.name))}`;
    });
    if (Buffer.byteLength(sql) > queryLimits.maxSqlBytes) {
      throw new RequestError(
        400,
        'query_too_long',
        `With its parameters and columns written out, the query is over Athena's limit of ${queryLimits.maxSqlBytes} bytes. Select fewer columns, or pass fewer values.`,
      );
    }
    return this.resume(await this.submit(sql, randomUUID()), plan.shape);
  }

  resume(token: string, shape: ResultShape): Execution {
    return new AthenaExecution(this.context, token, shape);
  }

  private async submit(sql: string, requestToken: string): Promise<string> {
    const input = {
      QueryString: sql,
      WorkGroup: this.options.workGroup,
      QueryExecutionContext: { Database: this.options.database },
      // The same on every attempt, so that a lost response does not start, and bill, a second query.
      ClientRequestToken: requestToken,
    };
    for (let attempt = 0; ; attempt++) {
      try {
        const { QueryExecutionId } = await this.context.client.send(new StartQueryExecutionCommand(input));
        if (!QueryExecutionId) throw new Error('StartQueryExecution returned no id.');
        return QueryExecutionId;
      } catch (error) {
        const pauseMs = THROTTLED_PAUSES_MS[attempt];
        if (pauseMs === undefined || !isThrottling(error)) throw explainAthenaCall(error);
        await this.context.clock.sleep(pauseMs);
      }
    }
  }
}

function emptyRelation(columns: readonly TableColumn[]): string {
  const nulls = columns.map(({ name, type }) => `CAST(NULL AS ${athenaTypes[type]}) AS ${sqlName(name)}`);
  return `(SELECT ${nulls.join(', ')} WHERE false)`;
}

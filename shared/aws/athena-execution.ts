import { hash } from 'node:crypto';
import {
  type AthenaClient,
  GetQueryExecutionCommand,
  GetQueryResultsCommand,
  type QueryExecution,
  StopQueryExecutionCommand,
} from '@aws-sdk/client-athena';
import type { Clock } from '../clock.ts';
import { queryLimits } from '../limits.ts';
import type { EngineResult, Execution, ResultShape } from '../query/query-engine.ts';
import { RowCollector } from '../query/row-collector.ts';
import { type ColumnReader, encodedColumnReader } from '../query/values.ts';
import { explainAthenaCall, explainAthenaEnd, isThrottling } from './athena-errors.ts';
import { athenaColumnReader } from './athena-values.ts';

export interface AthenaContext {
  readonly client: AthenaClient;
  readonly clock: Clock;
  /** Starts a statement and gives its id. A `requestToken` that was used before gives the same id again. */
  submit(sql: string, requestToken: string): Promise<string>;
}

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 1000;
/** Athena's largest. */
const PAGE_ROWS = 1000;
/** Each attempt may be billed. */
const MAX_RESTARTS = 2;

/** One query on Athena, followed by polling, and through its restarts after passing faults. */
export class AthenaExecution implements Execution {
  private id: string;
  private restarts = 0;
  private hasEnded = false;

  /** @param token The id of the first attempt. */
  constructor(
    private readonly context: AthenaContext,
    readonly token: string,
    private readonly shape: ResultShape,
  ) {
    this.id = token;
  }

  async wait(ms: number, signal?: AbortSignal): Promise<EngineResult | undefined> {
    const { clock } = this.context;
    const startedAt = clock.now();
    let pauseMs = FIRST_PAUSE_MS;
    while (!signal?.aborted) {
      const execution = await this.follow(signal);
      const state = execution?.Status?.State;
      // Any other state means "not yet": a query can go from RUNNING back to QUEUED.
      this.hasEnded = state === 'SUCCEEDED' || state === 'FAILED' || state === 'CANCELLED';
      if (execution && state === 'SUCCEEDED') {
        const wasReady = pauseMs === FIRST_PAUSE_MS;
        return this.read(execution, startedAt + queryLimits.maxWaitMs, wasReady, signal);
      }
      if (execution && this.hasEnded) throw explainAthenaEnd(execution);
      const leftMs = startedAt + ms - clock.now();
      if (leftMs <= 0) break;
      await clock.sleep(Math.min(pauseMs, leftMs));
      pauseMs = Math.min(pauseMs * 1.5, LONGEST_PAUSE_MS);
    }
    return undefined;
  }

  async cancel(): Promise<void> {
    if (this.hasEnded) return;
    // The attempt to stop is the latest, which another process may have started.
    await this.follow().catch(() => undefined);
    try {
      await this.context.client.send(new StopQueryExecutionCommand({ QueryExecutionId: this.id }));
    } catch (error) {
      throw explainAthenaCall(error);
    }
  }

  /**
   * The latest attempt. A restart's request token comes from the attempt that failed, so every process
   * that sees the failure arrives at the same next attempt, and nothing needs storing.
   */
  private async follow(abortSignal?: AbortSignal): Promise<QueryExecution | undefined> {
    const { client, submit } = this.context;
    const command = new GetQueryExecutionCommand({ QueryExecutionId: this.id });
    const execution = (await unlessBusy(client.send(command, { abortSignal }), abortSignal))?.QueryExecution;
    const isRetryable = execution?.Status?.State === 'FAILED' && execution.Status.AthenaError?.Retryable;
    if (!isRetryable || !execution.Query || this.restarts === MAX_RESTARTS) return execution;
    this.id = await submit(execution.Query, hash('sha256', this.id));
    this.restarts++;
    return this.follow(abortSignal);
  }

  /**
   * Pages come one at a time, so a long result may outlast `deadline`. It is then cut short only if the
   * query `wasReady` from the start. Otherwise the next poll, with all of its time to spend, does better.
   */
  private async read(
    { Statistics }: QueryExecution,
    deadline: number,
    wasReady: boolean,
    abortSignal?: AbortSignal,
  ): Promise<EngineResult | undefined> {
    const { client, clock } = this.context;
    const startedAt = clock.now();
    const collector = new RowCollector(this.shape);
    let readers: ColumnReader<string>[] | undefined;
    let NextToken: string | undefined;
    let isComplete = false;
    do {
      const input = { QueryExecutionId: this.id, MaxResults: PAGE_ROWS, NextToken };
      const page = await unlessBusy(
        client.send(new GetQueryResultsCommand(input), { abortSignal }),
        abortSignal,
      );
      if (abortSignal?.aborted) return undefined;
      if (!page) {
        await clock.sleep(LONGEST_PAUSE_MS);
        continue;
      }
      // The first page, and only the first, starts with a row of column names.
      const rows = (page.ResultSet?.Rows ?? []).slice(readers ? 0 : 1);
      const types = page.ResultSet?.ResultSetMetadata?.ColumnInfo;
      readers ??= this.shape.columns.map(
        (column, index) => encodedColumnReader(column) ?? athenaColumnReader(types?.[index]),
      );
      for (const { Data } of rows) {
        const row = readers.map(({ read }, index) => {
          const text = Data?.[index]?.VarCharValue;
          return text === undefined ? null : read(text);
        });
        if (!collector.add(row)) break;
      }
      NextToken = page.NextToken;
      isComplete = collector.truncated || !NextToken;
    } while (!isComplete && clock.now() < deadline);
    if (!readers || !(isComplete || wasReady)) return undefined;
    return {
      kinds: readers.map(({ kind }) => kind),
      rows: collector.rows,
      truncated: collector.truncated || !isComplete,
      bytesScanned: Statistics?.DataScannedInBytes ?? 0,
      elapsedMs: (Statistics?.TotalExecutionTimeInMillis ?? 0) + clock.now() - startedAt,
    };
  }
}

/** Undefined when the call was throttled or abandoned, neither of which says anything about the query. */
async function unlessBusy<T>(call: Promise<T>, signal?: AbortSignal): Promise<T | undefined> {
  try {
    return await call;
  } catch (error) {
    if (isThrottling(error) || signal?.aborted) return undefined;
    throw explainAthenaCall(error);
  }
}

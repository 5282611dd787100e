import { randomUUID } from 'node:crypto';
import type {
  GetQueryResultsInput,
  StartQueryExecutionInput,
  WorkGroupConfiguration,
} from '@aws-sdk/client-athena';
import { type Account, AwsError, type RecordedCall } from './account.ts';
import { resultPage } from './athena-results.ts';
import type { TrinoCatalogs } from './trino-catalogs.ts';
import { TrinoQuery } from './trino-client.ts';

export interface Execution {
  readonly id: string;
  readonly input: StartQueryExecutionInput;
  readonly workGroup: string;
  readonly outputLocation: string;
  readonly submittedAt: number;
  state: 'QUEUED' | 'RUNNING' | 'SUCCEEDED' | 'FAILED' | 'CANCELLED';
  reason?: string;
  completedAt?: number;
  query?: TrinoQuery;
}

/** Athena's wire protocol, with the template's workgroups, answered by Trino. */
export class Athena {
  readonly executions: Execution[] = [];
  /** New queries stay `QUEUED` until this resolves, as they do in a busy account. */
  admission: Promise<unknown> = Promise.resolve();

  constructor(
    readonly account: Account,
    readonly catalogs: TrinoCatalogs,
  ) {}

  async handle({ operation, input, role }: RecordedCall): Promise<object> {
    if (operation === 'StartQueryExecution')
      return { QueryExecutionId: this.#start(role, input as never).id };
    const execution = this.executions.find(({ id }) => id === input.QueryExecutionId);
    if (!execution) throw invalid(`QueryExecution ${input.QueryExecutionId} was not found`);
    this.#authorize(role, operation, execution.workGroup);
    if (operation === 'GetQueryExecution') return { QueryExecution: describe(execution) };
    if (operation === 'GetQueryResults') return this.#results(role, execution, input as never);
    if (operation !== 'StopQueryExecution')
      throw new Error(`The replica does not know Athena's ${operation}.`);
    finish(execution, 'CANCELLED', 'Query cancelled by user');
    return {};
  }

  async close(): Promise<void> {
    for (const execution of this.executions) finish(execution, 'CANCELLED');
    await this.catalogs.close();
  }

  #authorize(role: string, operation: string, workGroup: string): void {
    const resource = this.account.stack.arn('athena', `workgroup/${workGroup}`);
    this.account.authorize(role, [{ action: `athena:${operation}`, resource }]);
  }

  #start(role: string, input: StartQueryExecutionInput): Execution {
    const { WorkGroup: workGroup = 'primary', ClientRequestToken: token } = input;
    this.#authorize(role, 'StartQueryExecution', workGroup);
    validate(input);
    const earlier = this.executions.find((execution) => execution.input.ClientRequestToken === token);
    if (earlier && JSON.stringify(earlier.input) !== JSON.stringify(input)) {
      throw invalid('Idempotent parameters do not match');
    }
    if (earlier) return earlier;

    const settings = this.account.stack
      .all<{ Name: string; WorkGroupConfiguration: WorkGroupConfiguration }>('AWS::Athena::WorkGroup')
      .find(({ Name }) => Name === workGroup)?.WorkGroupConfiguration;
    if (!settings) throw invalid('WorkGroup is not found.');
    const asked = settings.EnforceWorkGroupConfiguration ? undefined : input.ResultConfiguration;
    const folder = (asked ?? settings.ResultConfiguration)?.OutputLocation;
    if (!folder) throw invalid('No output location provided.');
    const id = randomUUID();
    const outputLocation = `${folder.replace(/\/$/, '')}/${id}.csv`;
    this.account.authorize(role, [
      { action: 's3:GetBucketLocation', resource: objectArn(outputLocation).replace(/\/.*/, '') },
      { action: 's3:PutObject', resource: objectArn(outputLocation) },
    ]);

    const execution: Execution = {
      id,
      input,
      workGroup,
      outputLocation,
      submittedAt: Date.now(),
      state: 'QUEUED',
    };
    this.executions.push(execution);
    this.#run(role, execution, settings.BytesScannedCutoffPerQuery ?? Infinity).catch((error) => {
      if (!execution.completedAt) this.account.report(`The Athena front failed: ${error}`);
      finish(execution, 'FAILED', String(error));
    });
    return execution;
  }

  async #run(role: string, execution: Execution, maxBytes: number): Promise<void> {
    const { QueryString = '', ExecutionParameters, QueryExecutionContext } = execution.input;
    const [catalog] = await Promise.all([this.catalogs.of(role), this.admission]);
    if (execution.completedAt) return;
    const query = new TrinoQuery(this.catalogs.url, {
      catalog,
      schema: QueryExecutionContext?.Database ?? 'default',
    });
    execution.query = query;
    execution.state = 'RUNNING';
    const sql = ExecutionParameters
      ? `EXECUTE IMMEDIATE '${QueryString.replaceAll("'", "''")}' USING ${ExecutionParameters.join(', ')}`
      : QueryString;
    await query.run(sql, () => !execution.completedAt && query.bytesRead <= maxBytes);
    if (query.bytesRead > maxBytes) finish(execution, 'CANCELLED', 'Bytes scanned limit was exceeded');
    else if (query.failure)
      finish(execution, 'FAILED', `${query.failure.errorName}: ${query.failure.message}`);
    else finish(execution, 'SUCCEEDED');
  }

  #results(
    role: string,
    execution: Execution,
    { MaxResults = 1000, NextToken }: GetQueryResultsInput,
  ): object {
    if (MaxResults < 1 || MaxResults > 1000)
      throw invalid('MaxResults is more than maximum allowed length 1000');
    if (execution.state !== 'SUCCEEDED' || !execution.query) {
      throw invalid(`Query did not finish successfully. Current state: ${execution.state}`);
    }
    this.account.authorize(role, [{ action: 's3:GetObject', resource: objectArn(execution.outputLocation) }]);
    return resultPage(execution.query, Number(NextToken ?? 0), MaxResults);
  }
}

function validate({
  QueryString = '',
  ClientRequestToken = '',
  ExecutionParameters,
}: StartQueryExecutionInput): void {
  const within = (length: number, least: number, most: number) => length >= least && length <= most;
  if (!within(Buffer.byteLength(QueryString), 1, 262_144))
    throw invalid('QueryString must be 1 to 262144 bytes');
  if (!within(ClientRequestToken.length, 32, 128))
    throw invalid('ClientRequestToken must be 32 to 128 characters');
  if (
    ExecutionParameters?.length === 0 ||
    ExecutionParameters?.some(({ length }) => !within(length, 1, 1024))
  ) {
    throw invalid('ExecutionParameters must hold at least one value, each of 1 to 1024 characters');
  }
}

function finish(execution: Execution, state: Execution['state'], reason?: string): void {
  if (!execution.completedAt) Object.assign(execution, { state, reason, completedAt: Date.now() });
}

function describe({
  id,
  input,
  workGroup,
  outputLocation,
  submittedAt,
  completedAt,
  state,
  reason,
  query,
}: Execution) {
  const elapsed = (completedAt ?? Date.now()) - submittedAt;
  const isUserError = query?.failure?.errorType === 'USER_ERROR';
  const error = { ErrorCategory: isUserError ? 2 : 1, ErrorType: isUserError ? 1000 : 100, Retryable: false };
  return {
    QueryExecutionId: id,
    Query: input.QueryString,
    StatementType: 'DML',
    WorkGroup: workGroup,
    QueryExecutionContext: input.QueryExecutionContext,
    ResultConfiguration: { OutputLocation: outputLocation },
    Status: {
      State: state,
      StateChangeReason: reason,
      SubmissionDateTime: submittedAt / 1000,
      CompletionDateTime: completedAt && completedAt / 1000,
      AthenaError: state === 'FAILED' ? { ...error, ErrorMessage: reason } : undefined,
    },
    Statistics: {
      DataScannedInBytes: query?.bytesRead ?? 0,
      EngineExecutionTimeInMillis: elapsed,
      TotalExecutionTimeInMillis: elapsed,
    },
  };
}

function invalid(message: string): AwsError {
  return new AwsError('InvalidRequestException', message);
}

function objectArn(location: string): string {
  return location.replace('s3://', 'arn:aws:s3:::');
}

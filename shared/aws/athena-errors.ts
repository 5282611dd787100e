import { InvalidRequestException, type QueryExecution } from '@aws-sdk/client-athena';
import { RequestError, UnavailableError } from '../errors.ts';
import { queryLimits } from '../limits.ts';
import { queryCancelled, queryFailed, queryTimedOut } from '../query/query-engine.ts';

const USER_ERROR_CATEGORY = 2;
/** Athena files these under the user too, but they are faults of the deployment or of its tables. */
const deploymentFaults =
  /^(?:(?:HIVE|DELTA_LAKE|GLUE)_\w+|(?:TABLE|SCHEMA|CATALOG)_NOT_FOUND|PERMISSION_DENIED|INVALID_GLUE_SCHEMA)\b|s3a?:\/\/|arn:aws|Access ?Denied|Insufficient (?:Lake Formation )?permission/i;

export function isThrottling(error: unknown): boolean {
  return error instanceof Error && ['ThrottlingException', 'TooManyRequestsException'].includes(error.name);
}

/** What to tell the caller about a call that the SDK gave up on. */
export function explainAthenaCall(cause: unknown): Error {
  if (isThrottling(cause)) {
    return new UnavailableError("Athena is at the account's quota of queries or calls.", { cause });
  }
  if (cause instanceof InvalidRequestException && cause.AthenaErrorCode === 'MALFORMED_QUERY') {
    return queryFailed(reasonIn(cause.message), cause);
  }
  return new UnavailableError('A call to Athena failed. The server log says why.', { cause });
}

/** What to tell the caller about a query that ended as FAILED or CANCELLED. */
export function explainAthenaEnd({ QueryExecutionId, Status, Statistics }: QueryExecution): Error {
  const message = Status?.AthenaError?.ErrorMessage ?? Status?.StateChangeReason ?? '';
  const said = `${Status?.StateChangeReason ?? ''} ${message}`;
  const cause = new Error(`Athena's query ${QueryExecutionId} ended as ${Status?.State}: ${message}`);
  if (/bytes scanned limit/i.test(said)) {
    return new RequestError(
      400,
      'scan_too_large',
      `Athena stopped the query at the workgroup's scan cap, after ${Statistics?.DataScannedInBytes ?? 0} bytes. Narrow its time range, select fewer columns, or deploy with a higher cap.`,
    );
  }
  if (/query timeout|EXCEEDED_TIME_LIMIT/i.test(said)) return queryTimedOut(queryLimits.maxAthenaMs);
  if (Status?.State === 'CANCELLED') return queryCancelled();
  if (/exhausted resources|EXCEEDED_\w*MEMORY_LIMIT/i.test(said)) {
    return new RequestError(
      400,
      'out_of_memory',
      'The query needs more memory than Athena gives it. Narrow its time range, or group by fewer values.',
    );
  }
  const { ErrorCategory, Retryable } = Status?.AthenaError ?? {};
  if (ErrorCategory === USER_ERROR_CATEGORY && !Retryable && !deploymentFaults.test(message)) {
    return queryFailed(reasonIn(message), cause);
  }
  return new UnavailableError(
    `Athena could not run the query. Its history says why, under the id ${QueryExecutionId}.`,
    { cause },
  );
}

/** Positions point into the printed statement, which the caller never saw. */
function reasonIn(message: string): string {
  const [firstLine = ''] = message.split('\n', 1);
  return firstLine.replace(/^[A-Z_]+: /, '').replace(/line \d+:\d+: /, '');
}

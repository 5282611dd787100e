import { messageOf, RequestError, UnavailableError } from '../errors.ts';
import { NoRoomError } from '../hot-tier/disk-cache.ts';
import { explainDuckDbError } from '../sql/duckdb-session.ts';
import { queryFailed } from './query-engine.ts';

/** The classes of error that a query's own values, types or functions cause. */
const queryErrors =
  /(?:^|: )(?:Conversion|Out of Range|Invalid Input|Invalid type|Mismatch Type|Divide by Zero|Decimal|Binder|Not implemented|Parameter Not Allowed|Syntax) Error: (.*)/;

/** What to tell the caller about an error from DuckDB. No message shows `dataFolder` or the printed SQL. */
export function duckDbFailure(cause: unknown, dataFolder: string): Error {
  const message = messageOf(cause);
  // The lines after the first quote the statement, or list candidates from it.
  const [firstLine = ''] = message.split('\n', 1);
  if (firstLine.includes('Out of Memory Error: ')) {
    return new RequestError(
      400,
      'out_of_memory',
      'The query needs more memory than DuckDB has. Narrow its time range, or group by fewer values.',
      { cause },
    );
  }
  if (firstLine.includes('No space left on device'))
    return new NoRoomError("DuckDB's disk is full.", { cause });
  // DuckDB also calls a damaged file invalid input.
  if (firstLine.includes(dataFolder) || /\.parquet\b/.test(firstLine)) {
    return new UnavailableError('DuckDB could not read a data file. The server log says which.', { cause });
  }
  const reason = queryErrors.exec(firstLine)?.[1];
  if (reason === undefined) {
    return new UnavailableError('DuckDB could not run the query. The server log says why.', { cause });
  }
  // The column that DuckDB names is one of the printed statement's, which the caller never saw.
  return queryFailed(explainDuckDbError(reason).replace(/ when casting from source column .*/, ''), cause);
}

/** What printed SQL takes for granted. Run once on an instance, before its settings are locked. */
export const duckDbSessionSql: readonly string[] = [
  "SET GLOBAL TimeZone = 'UTC'",
  "SET GLOBAL Calendar = 'gregorian'",
];

const FAILURE_PREFIX = 'lakelet: ';

/**
 * DuckDB SQL that fails where Athena does, and has whatever type its place needs.
 * It is a bad cast because `error()` may not stand inside `TRY`.
 */
export function failure(message: string): string {
  return `CASE WHEN CAST('${FAILURE_PREFIX}${message}' AS BOOLEAN) THEN NULL END`;
}

/** The reason for a failure that printed SQL raised on purpose. Any other message is returned as it is. */
export function explainDuckDbError(message: string): string {
  return new RegExp(`convert string '${FAILURE_PREFIX}([^']*)'`).exec(message)?.[1] ?? message;
}

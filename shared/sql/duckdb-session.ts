/** What printed SQL takes for granted. Run once on an instance, before its settings are locked. */
export const duckDbSessionSql: readonly string[] = [
  "SET GLOBAL TimeZone = 'UTC'",
  "SET GLOBAL Calendar = 'gregorian'",
  // It lifts what two `TRY`s share out of both, where it then fails the query.
  "SET GLOBAL disabled_optimizers = 'common_subexpressions'",
];

const FAILURE_PREFIX = 'lakelet: ';

/**
 * DuckDB SQL for `result` that fails, as Athena does, where `condition` holds.
 * The failure is a bad cast, because `error()` may not stand inside `TRY`.
 */
export function failingIf(condition: string, message: string, result: string): string {
  const check = `CAST(CASE WHEN ${condition} THEN '${FAILURE_PREFIX}${message}' END AS BOOLEAN)`;
  return `CASE WHEN ${check} IS NULL THEN ${result} END`;
}

/** The reason for a failure that printed SQL raised on purpose. Any other message is returned as it is. */
export function explainDuckDbError(message: string): string {
  return new RegExp(`convert string '${FAILURE_PREFIX}([^']*)'`).exec(message)?.[1] ?? message;
}

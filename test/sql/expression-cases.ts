import { containerCases } from './cases/containers.ts';
import { lenientCases } from './cases/lenient.ts';
import { numberCases } from './cases/numbers.ts';
import { textCases } from './cases/texts.ts';
import { timeCases } from './cases/times.ts';

/** Expressions over the row of `selectOver`, each with what Trino 476 answers for the SQL that we print. */
export const expressionCases = [numberCases, textCases, timeCases, containerCases, lenientCases]
  .flat()
  .map(([expression, type, answer]) => ({ expression, type, answer }));

/** These compile, and fail as they run. */
export const failingExpressions: readonly string[] = [
  'i / zero',
  'i % zero',
  'big * big',
  'CAST(s AS bigint)',
  'CAST(big AS integer)',
  'json_parse(s)',
  "date_parse(s, '%Y')",
  'arr[9]',
  'arr[zero]',
  "m['z']",
  '(SELECT sum(x) FROM UNNEST(ARRAY[9223372036854775807, 1]) u (x))',
];

import { quote } from '../../errors.ts';
import type { Call, Expression, Name } from '../parse/syntax.ts';
import { SqlError } from '../sql-error.ts';

/** When arrays differ in length, DuckDB 1.5 gives the lambda of a fold an outer value from the wrong row. */
export function checkReduce({ args: [, , step] }: Call): void {
  const outer = step?.kind === 'lambda' ? outerName(step, []) : undefined;
  if (!outer) return;
  throw new SqlError(
    `The first lambda of reduce() can use only its own parameters, not ${quote(outer.text)}. Bring that into the array with transform() first.`,
    outer.at,
  );
}

function outerName(part: unknown, parameters: readonly string[]): Name | undefined {
  if (typeof part !== 'object' || part === null) return undefined;
  const node = part as Expression;
  if (node.kind === 'lambda')
    return outerName(node.body, [...parameters, ...node.parameters.map(({ text }) => text.toLowerCase())]);
  if (node.kind === 'column')
    return node.path.slice(0, 1).find(({ text }) => !parameters.includes(text.toLowerCase()));
  for (const child of Object.values(part)) {
    const found = outerName(child, parameters);
    if (found) return found;
  }
  return undefined;
}

import { collectFunctions } from '../sql/functions/catalog.ts';
import type { Build } from '../sql/functions/definition.ts';
import type { FunctionDefinition } from '../sql/functions/overloads.ts';
import { sql } from '../sql/values/sql-text.ts';
import { rankedSql, ZERO_BIN } from './latency-sketch.ts';

/** Takes the rank that `approx_percentile` takes on DuckDB, and stays within the true extremes. */
const percentile: Build = (
  _,
  { args: [bin = '', count = '', least = '', most = '', fraction = ''], suffix },
) => {
  const entries = sql`list(struct_pack(bin := ${bin}, n := ${count}))${suffix}`;
  const total = sql`sum(${count})${suffix}`;
  const rank = sql`greatest(1, ${total} - floor(${total} - ${total} * least(${fraction} + 1e-12, 1)))`;
  const sketch = sql`struct_pack(entries := ${entries}, rank := CAST(${rank} AS BIGINT), low := min(${least})${suffix}, high := max(${most})${suffix})`;
  // `least` passes over the null of a bin that is too high for a bigint.
  const clamped = `greatest(least(${rankedSql('s.entries', 's.rank')}, s.high), s.low)`;
  return sql`list_transform([${sketch}], lambda s: if(s.low IS NULL, NULL, ${clamped}))[1]`;
};

/** For rewritten queries alone, which run on DuckDB. */
export const sketchFunctions: ReadonlyMap<string, FunctionDefinition> = collectFunctions([
  ['aggregate', [['sketch_percentile(bigint, bigint, bigint, bigint, double): bigint', percentile]]],
  [
    'scalar',
    [
      [
        'sketch_bucket(bigint, double): double',
        `if($1 = ${ZERO_BIN}, CAST('-Infinity' AS DOUBLE), ceil($1 / $2))`,
      ],
    ],
  ],
]);

import { expect, it } from 'vitest';
import { lakeOf } from './lake.ts';

it('joins arrays of different lengths, each with the separator of its own row', async () => {
  const sql =
    'SELECT array_join(sequence(1, n), CAST(n AS varchar)) FROM UNNEST(ARRAY[1, 4, 2, 3]) AS t(n) ORDER BY n';
  expect(await lakeOf().column(sql)).toEqual(['1', '122', '13233', '1424344']);
});

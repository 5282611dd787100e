import { describe, expect, it } from 'vitest';
import { slices } from '../../shared/aws/slices.ts';
import { expressionCases, failingExpressions } from '../sql/expression-cases.ts';
import { selectOver } from '../sql/expression-inputs.ts';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');

/** Many in one query, since each query costs Trino a plan. */
const groups = slices(expressionCases, 16).map((cases) => ({ cases, first: cases[0]?.expression }));

describe.each(['athena', 'duckdb'])('on %s', (engine) => {
  it.each(groups)('the expressions from $first have their recorded types and answers', async ({ cases }) => {
    const { columns, rows } = await lakelet.query(selectOver(cases.map(({ expression }) => expression)), {
      engine,
    });
    const found = cases.map(({ expression }, index) => ({
      expression,
      type: columns[index].type,
      answer: rows[0][index],
    }));
    expect(found).toEqual(cases);
  });

  it.each(failingExpressions)('%s fails as it runs', async (expression) => {
    const query = lakelet.query(selectOver([expression]), { engine });
    await expect(query).rejects.toThrow('400 {"error":{"code":"query_failed"');
  });
});

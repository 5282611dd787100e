import { beforeAll, describe, expect, it } from 'vitest';
import { everydayRequests, extendedQueries, plainQueries } from '../sql/everyday-queries.ts';
import { isThorough } from '../support/thorough.ts';
import { askTrino } from './outside-readers.ts';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');

/** Trino takes about a second for each. `npm test` checks them all on DuckDB, against recorded answers. */
const isChosen = (_sql: string, index: number) => isThorough || index % 5 === 0;

/** Engines add doubles in different orders, so the last few bits of a sum may differ. */
function rounded(value: unknown): unknown {
  if (typeof value === 'number') return Number.isInteger(value) ? value : Number(value.toPrecision(12));
  return mapInside(value, rounded);
}

/** Trino's own protocol and the API spell numbers and times differently. */
function oneSpelling(value: unknown): unknown {
  if (typeof value === 'number') return rounded(value);
  if (typeof value !== 'string') return mapInside(value, oneSpelling);
  if (/^-?\d+(\.\d+)?(E-?\d+)?$/.test(value)) return rounded(Number(value));
  const [, date, time] = /^(\d{4}-\d\d-\d\d)[ T]([\d:.]+)(?:Z| UTC)?$/.exec(value) ?? [];
  return date ? new Date(`${date}T${time}Z`) : value;
}

function mapInside(value: unknown, convert: (item: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map(convert);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, convert(item)]));
}

/** Returns the rows that both engines gave. */
async function expectEnginesToAgree(sql: string) {
  const [athena, duckdb] = await Promise.all(
    ['athena', 'duckdb'].map((engine) => lakelet.query(sql, { engine })),
  );
  expect([athena.engine, duckdb.engine]).toEqual(['athena', 'duckdb']);
  expect(athena.rows.length).toBeGreaterThan(0);
  expect(duckdb.columns).toEqual(athena.columns);
  expect(rounded(duckdb.rows)).toEqual(rounded(athena.rows));
  return athena.rows;
}

beforeAll(async () => {
  for (const [signal, request] of Object.entries(everydayRequests))
    await lakelet.write(signal, request, signal);
});

describe("Athena's own SQL gives the same rows on both engines as it does on Trino untouched", () => {
  it('is a list of at least 60 queries', () => expect(plainQueries.length).toBeGreaterThanOrEqual(60));

  it.each(plainQueries.filter(isChosen))('%s', async (sql) => {
    const [rows, untouched] = await Promise.all([expectEnginesToAgree(sql), askTrino(lakelet, sql)]);
    expect(oneSpelling(rows)).toEqual(oneSpelling(untouched.rows));
  });
});

describe("Lakelet's additions give the same rows on both engines", () => {
  it.each(extendedQueries.filter(isChosen))('%s', expectEnginesToAgree);
});

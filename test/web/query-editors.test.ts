import { expect, it } from 'vitest';
import { functionsByName } from '../../shared/sql/functions/catalog.ts';
import { parseStatement } from '../../shared/sql/parse/parse-statement.ts';
import { asRequestError } from '../../shared/sql/sql-error.ts';
import { problemIn } from '../../web/editor/problem.ts';
import { columnsOf, spotAt, sqlName, streamsIn } from '../../web/editor/sql-names.ts';
import { functionNames, keywords } from '../../web/editor/sql-words.ts';
import { catalogOf, suggestedQuery, suggestedUnit, usualSplit } from '../../web/pages/metrics/catalog.ts';

it('offers the functions that the server has', () => {
  expect(functionNames).toEqual([...functionsByName.keys()].sort());
});

it('writes any name so that the server reads it back', () => {
  for (const name of [...keywords, 'otel-logs', 'Web', '1st', 'a"b'])
    expect(parseStatement(`SELECT ${sqlName(name)} FROM ${sqlName(name)}`, undefined).streams[0].text).toBe(
      name,
    );
});

it.each([
  ['SELECT * FROM lo|', 'stream lo'],
  ['SELECT * FROM logs JOIN "otel-|"', 'stream otel-'],
  ['SELECT cou|', 'anything cou'],
  ['SELECT http.ro| FROM logs', 'column http.ro'],
  ['SELECT t.bo| FROM logs t', 'column bo'],
  ['SELECT "two wo|"', 'column two wo'],
  ["SELECT 'it''s fro|", undefined],
  ['SELECT 1 -- fro|', undefined],
  ['SELECT "a"|', undefined],
  ['LIMIT 1|', undefined],
])('knows what is being typed in %s', (marked, expected) => {
  const [sql, cursor] = [marked.replace('|', ''), marked.indexOf('|')];
  const spot = spotAt(sql, cursor);
  expect(spot && `${spot.wants} ${sql.slice(spot.from, cursor)}`).toBe(expected);
});

it('finds the streams of a query, but not in its strings or comments', () => {
  const sql = `SELECT 'traces' /* metrics */ FROM LOGS, "web-app"`;
  expect(streamsIn(sql, ['logs', 'metrics', 'traces', 'web-app'])).toEqual(['logs', 'web-app']);
});

it('offers a key as it was sent only where that can mean no other column', () => {
  const sent = { body: undefined, body_2: 'body', a_b: 'a.b', resource_a_b: 'a.b', http_route: 'http.route' };
  const fields = Object.entries(sent).map(([name, key]) => ({
    name,
    data_type: 'Utf8',
    metadata: { 'lakelet.key': key },
  }));
  expect(columnsOf({ fields }).flatMap(({ key }) => key ?? [])).toEqual(['http.route']);
});

it("finds the place of the server's error, past characters of two code units", () => {
  const sql = "SELECT 1,\n  '😀😀', where FROM logs";
  expect.assertions(1);
  try {
    parseStatement(sql, undefined);
  } catch (error) {
    const { from, to } = problemIn(sql, asRequestError(error, sql).message);
    expect(sql.slice(from, to)).toBe('where');
  }
});

it('lists each family of series once, with a query that suits its type', () => {
  const names =
    'a_seconds_bucket a_seconds_count a_seconds_sum b_bytes c_total native pause_count pause_sum x.y';
  const described = (type: string) => [{ type, help: '', unit: '' }];
  const catalog = catalogOf(names.split(' '), {
    native: described('histogram'),
    pause: described('summary'),
  });
  expect(
    catalog.map((metric) => [suggestedQuery(metric, usualSplit(metric)), suggestedUnit(metric)]),
  ).toEqual([
    ['histogram_quantile(0.95, sum by (job, le) (rate(a_seconds_bucket[5m])))', 'seconds'],
    ['b_bytes', 'bytes'],
    ['sum by (job) (rate(c_total[5m]))', 'per_second'],
    ['histogram_quantile(0.95, sum by (job) (rate(native[5m])))', 'none'],
    ['sum by (job) (rate(pause_sum[5m])) / sum by (job) (rate(pause_count[5m]))', 'none'],
    ['{__name__="x.y"}', 'none'],
  ]);
});

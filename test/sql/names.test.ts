import { describe, expect, it } from 'vitest';
import { keyColumn, lakeOf, logsWith } from './lake.ts';

const keys: [column: string, scope: string, ...path: string[]][] = [
  ['http_route', 'record', 'http.route'],
  ['http_route_2', 'record', 'http_route'],
  ['foo', 'record', 'Foo'],
  ['foo_2', 'record', 'foo'],
  ['body_2', 'record', 'body'],
  ['a_b', 'record', 'a', 'b'],
  ['a_b_2', 'record', 'a.b'],
  ['x_y', 'record', 'x', 'y'],
  ['key', 'record', '$ref'],
  ['order', 'record', 'order'],
  ['resource_host_name', 'resource', 'host.name'],
  ['resource_region', 'resource', 'region'],
  ['scope_region', 'scope', 'region'],
  ['scope_env', 'scope', 'env'],
  ['resource_env', 'resource', 'env'],
  ['env', 'record', 'env'],
];

/** Every column holds its own name. */
const row = Object.fromEntries([['body', 'body'], ...keys.map(([name]) => [name, name])]);
const lake = lakeOf({
  logs: logsWith(
    keys.map(([name, scope, ...path]) => keyColumn(name, 'string', name, path, scope)),
    [row],
  ),
  Default: logsWith([], [{ body: 'upper' }]),
  default: logsWith([], [{ body: 'lower' }]),
  'Otel-Logs': logsWith([], [{ body: 'otel' }]),
});

describe.each(['logs', '(SELECT * FROM logs) logs', '(SELECT DISTINCT * FROM logs UNION TABLE logs) logs'])(
  'in %s',
  (from) => {
    it.each([
      ['http_route', 'http_route'],
      ['HTTP_ROUTE', 'http_route'],
      ['"http.route"', 'http_route'],
      ['"HTTP.Route"', 'http_route'],
      ['http.route', 'http_route'],
      ['logs.http.route', 'http_route'],
      ['logs."http.route"', 'http_route'],
      ['"http_route"', 'http_route_2'],
      ['"Foo"', 'foo'],
      ['"foo"', 'foo_2'],
      ['foo', 'foo'],
      ['"body"', 'body'],
      ['body_2', 'body_2'],
      ['"a.b"', 'a_b_2'],
      ['"x.y"', 'x_y'],
      ['"$ref"', 'key'],
      ['logs.order', 'order'],
      ['"host.name"', 'resource_host_name'],
      ['"resource.host.name"', 'resource_host_name'],
      ['region', 'resource_region'],
      ['"scope.region"', 'scope_region'],
      ['"env"', 'env'],
      ['resource.env', 'resource_env'],
    ])('%s reads %s', async (written, column) => {
      expect(await lake.rows(`SELECT ${written} FROM ${from}`)).toEqual([[column]]);
    });
  },
);

it('names results as they were selected, and expressions by position', async () => {
  const { columns } = await lake.compile(
    'SELECT BODY, "http.route", host.name, 1 + 1, body AS "Text", body FROM logs',
  );
  expect(columns.map(({ name }) => name)).toEqual([
    'body',
    'http.route',
    'host.name',
    '_col3',
    'Text',
    'body',
  ]);
});

it('keeps both names of a key that a subquery selects by one', async () => {
  expect(
    await lake.rows(
      'SELECT http_route, "host.name" FROM (SELECT "http.route", resource_host_name FROM logs)',
    ),
  ).toEqual([['http_route', 'resource_host_name']]);
});

it("prefers a relation's column to a dotted key", async () => {
  expect(await lake.rows("SELECT http.route FROM logs, (VALUES 'relation') http (route)")).toEqual([
    ['relation'],
  ]);
});

it('tells streams apart by case, and ignores it in a bare name that only one fits', async () => {
  const sql = 'SELECT "Default".body, default.body, o.body FROM "Default", default, "Otel-Logs" o';
  expect(await lake.rows(sql)).toEqual([['upper', 'lower', 'otel']]);
  expect(await lake.rows('SELECT count(*) > 0 FROM LOGS')).toEqual([[true]]);
  await expect(lake.compile('TABLE "otel-logs"')).rejects.toThrow('Did you mean "Otel-Logs"?');
  await expect(lake.compile('TABLE DEFAULT')).rejects.toThrow('Did you mean "Default" or "default"?');
});

it('lets WITH hide a stream everywhere but in its own body', async () => {
  expect(await lake.rows('WITH logs AS (SELECT upper(body) AS body FROM logs) SELECT * FROM LOGS;')).toEqual([
    ['BODY'],
  ]);
});

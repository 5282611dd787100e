import { randomUUID } from 'node:crypto';
import { Validator } from '@seriousme/openapi-schema-validator';
import Ajv from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { describe, expect, it } from 'vitest';
import { subjects } from '../../functions/openapi/subjects.ts';
import { apiRoutes } from '../../functions/routes/api-routes.ts';
import { ingestRoutes } from '../../functions/routes/ingest-routes.ts';
import { useServer } from '../access/callers.ts';
import { routeTable } from '../access/route-table.ts';
import { document, expectDescribed } from './conformance.ts';

// Only their methods, paths and access are read, so they need no working services.
const services = { store: {} };
const routes = [...ingestRoutes(services), ...apiRoutes(services)];
const operations = subjects.flatMap((subject) => Object.entries(subject.operations));

it('describes every route once, and says which need no key', () => {
  expect(operations.map(([route, { isPublic }]) => `${route} ${isPublic === true}`).sort()).toEqual(
    routes.map(({ method, path, access }) => `${method} ${path} ${access === 'public'}`).sort(),
  );
});

it('gives each route an id of its own', () => {
  const ids = operations.map(([, { id }]) => id);
  expect(ids.filter((id, at) => ids.indexOf(id) !== at)).toEqual([]);
});

it('is valid OpenAPI 3.1, with valid JSON Schema in it', async () => {
  const validator = new Validator();
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  expect(validator.version).toBe('3.1');

  // The schema of OpenAPI leaves the schemas inside a document unchecked.
  const ajv = addFormats(new Ajv());
  const schemas = Object.values(document.components.schemas);
  JSON.stringify(document.paths, (key, value) => (key === 'schema' ? void schemas.push(value) : value));
  expect(schemas.length).toBeGreaterThan(routes.length);
  expect(schemas.filter((schema) => !ajv.validateSchema(schema))).toEqual([]);
});

it("takes a parameter's type, bounds and default from the schema that checks it", () => {
  const { parameters } = document.paths['/api/v1/traces'].get;
  expect(parameters.find(({ name }) => name === 'limit')).toEqual({
    name: 'limit',
    in: 'query',
    required: false,
    schema: { type: 'integer', minimum: 1, maximum: 1000, default: 100 },
  });
});

describe('a running server', () => {
  const server = useServer();

  async function check(method: string, path: string, body?: unknown, headers?: Record<string, string>) {
    const answer = await server.admin(method, path, body, headers);
    expectDescribed(method, path, answer.status, answer.headers.get('content-type'), answer.text);
    return answer;
  }

  it('serves the document', async () => {
    expect((await server.admin('GET', '/api/v1/openapi.json')).json).toEqual(document);
  });

  it('answers each route as the document says', async () => {
    await check('POST', '/api/v1/ingest', { level: 'info', n: 1 }, { 'x-p-stream': 'mine' });
    await server.waitForRows('mine', 1);
    const { id: key } = await server.newKey('viewer');
    const isLast = ([route]) => Number(route.startsWith('DELETE')) + Number(route.endsWith('/{stream}'));
    for (const [route, [, , sample]] of Object.entries(routeTable).sort((a, b) => isLast(a) - isLast(b))) {
      const [method, template] = route.split(' ');
      const { body, headers, query = '', values } = sample?.('mine') ?? {};
      const parts = { stream: 'mine', key, id: randomUUID(), ...values };
      await check(
        method,
        `${template.replace(/\{(\w+)\}/g, (_, name) => parts[name])}?${query}`,
        body,
        headers,
      );
    }
  });

  it('answers the other forms of a query as the document says', async () => {
    for (const body of [
      { query: 'SELECT 1' },
      { query: 'SELECT 1', fields: true },
      { sql: 'SELECT 1', format: 'csv' },
    ])
      expect((await check('POST', '/api/v1/query', body)).status).toBe(200);
  });
});

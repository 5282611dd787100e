import { afterAll, beforeAll, expect, it } from 'vitest';
import { startServer, type TestServer } from '../support/server.ts';
import { everydayRequests, everydayRowCounts, extendedQueries, plainQueries } from './everyday-queries.ts';

let server: TestServer;

beforeAll(async () => {
  server = await startServer();
  for (const [signal, request] of Object.entries(everydayRequests)) {
    expect((await server.post(`/v1/${signal}`, request)).status).toBe(200);
  }
  for (const [stream, count] of Object.entries(everydayRowCounts)) await server.waitForRows(stream, count);
});
afterAll(() => server.stop());

// `npm run test:aws` checks that Trino gives what DuckDB does, so run it after updating the snapshot.
it('gives the answers that Trino gives', async () => {
  const answers = [];
  for (const sql of [...plainQueries, ...extendedQueries]) {
    const { columns, rows } = await server.query(sql);
    answers.push(`${sql}\n  ${columns.map(({ type }) => type).join(', ')}\n  ${JSON.stringify(rows)}\n`);
  }
  await expect(answers.join('\n')).toMatchFileSnapshot('everyday-answers.txt');
});

import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { runLakelet } from '../support/server.ts';

/** Stands where a gateway would, and gives one answer to everything. */
async function gateway(status: number, body: unknown) {
  const requests: string[] = [];
  const server = createServer((request, response) => {
    requests.push(`${request.method} ${request.url} ${request.headers.authorization}`);
    response.writeHead(status).end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { url: `http://127.0.0.1:${server.address().port}`, requests, server };
}

it("keeps a REST API's stage, and sends the key from the environment", async () => {
  const { url, requests } = await gateway(200, { waiting: 12, oldest_age_ms: 300_000, dead_letters: 2 });
  const { status, stdout } = await runLakelet(['status'], {
    LAKELET_ENDPOINT: `${url}/prod/`,
    LAKELET_KEY: 'k',
  });
  expect(requests).toEqual(['GET /prod/api/v1/pipeline Bearer k']);
  expect(stdout).toMatch(/Waiting +12 batches\nLag +5 min\nDead letters +2 .*lakelet redrive/);
  expect(status).toBe(0);
});

it('says when the queue cannot tell its lag', async () => {
  const { url } = await gateway(200, { waiting: 1, oldest_age_ms: null, dead_letters: 0 });
  expect((await runLakelet(['status', '--endpoint', url])).stdout).toMatch(/1 batch\nLag +not known yet/);
});

it('says when a redrive ran out of time', async () => {
  const { url } = await gateway(200, { redriven: 900, complete: false });
  expect((await runLakelet(['redrive', '--endpoint', url])).stdout).toMatch(/900 batches .* run this again/);
});

it.each([
  [403, { message: 'Forbidden' }, /answered 403, "Forbidden"\. .* stage/],
  [502, '<html>', /answered 502\. Try again/],
  [200, '<html>', /did not answer as Lakelet does/],
  [503, { error: { code: 'unavailable', message: 'Down.\u001b[2J\n' } }, /Down\.\\u001b\[2J\\u000a/],
])('explains a %i of %j in one line', async (status, body, message) => {
  const { url } = await gateway(status, body);
  const result = await runLakelet(['status', '--endpoint', url]);
  expect(result).toMatchObject({ status: 1, stdout: '', stderr: expect.stringMatching(/^error: .*\n$/) });
  expect(result.stderr).toMatch(message);
});

it('says when nothing listens', async () => {
  const { url, server } = await gateway(200, '');
  await once(server.close(), 'close');
  expect((await runLakelet(['status', '--endpoint', url])).stderr).toMatch(`Nothing is listening at ${url}.`);
});

it('refuses an endpoint that is no URL, or holds a password, and does not repeat the password', async () => {
  const { url, requests } = await gateway(200, '');
  const refusal = async (endpoint: string) => (await runLakelet(['status', '--endpoint', endpoint])).stderr;
  expect(await refusal(url.replace('http://', ''))).toMatch('is not an endpoint');
  expect(await refusal(url.replace('//', '//me:secret@'))).toBe(
    'error: The endpoint must not hold a password. Put the key in LAKELET_KEY.\n',
  );
  expect(requests).toEqual([]);
});

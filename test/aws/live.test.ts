import { expect, it } from 'vitest';
import { eventsOf, openSocket } from '../live/clients.ts';
import { eventually } from '../support/server.ts';
import { logsRequest } from '../support/server-logs.ts';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');

it('rows reach a WebSocket and a gathered event stream, and the relay stops with its last client', async () => {
  const { websocket_url: url } = await lakelet.call('GET', '/api/v1/tail/info');
  expect(url).toBe(lakelet.stack.output('WebSocketUrl'));
  expect((await openSocket(url)).refusal.status).toBe(401);
  const client = await openSocket(url, {}, ['lakelet.v1', `lakelet.key.${lakelet.adminKey}`]);
  await client.subscribe(['logs:*', 'traces:*']);
  const events = async (headers = {}) =>
    eventsOf(await lakelet.request('/api/v1/tail?channel=logs', { headers })).ended;
  let id = (await events()).at(-1).id;

  // Fourteen large rows are more than one gathered answer holds.
  const bodies = Array.from({ length: 14 }, (_, index) => `${index} `.padEnd(90_000, 'x'));
  await lakelet.write('logs', logsRequest(bodies));
  const answers = [];
  while (answers.flat().length < bodies.length) {
    const messages = await events({ 'last-event-id': id });
    answers.push(messages.flatMap(({ payload }) => payload.body ?? []));
    ({ id } = messages.at(-1));
  }
  expect(answers).toHaveLength(2);
  expect(answers.flat()).toEqual(bodies);
  await client.next('log', bodies.length);
  expect(client.bodies()).toEqual(bodies);

  await lakelet.write('traces', logsRequest(['not a span']));
  await client.closed;
  expect(client.messages.at(-1)).toMatchObject({ payload: { code: 'wrong_signal' }, final: true });
  const isIdle = async () => JSON.parse(String(await lakelet.read('tail/lease.json'))).until === 0;
  await eventually(isIdle, 'the relay to stop');
  await eventually(
    async () => (await lakelet.objects('tail/connections/')).length === 0,
    'the records to go',
  );
});

it('Athena answers the slices of a streamed query', async () => {
  await lakelet.write('sliced', logsRequest(['a', 'b'], Date.UTC(2026, 0, 15, 12, 30)));
  const sql = "SELECT date_trunc('hour', p_timestamp), count(*) FROM sliced GROUP BY 1";
  // A plain query can be polled while Trino warms up, which may take longer than a slice may.
  const { rows } = await lakelet.query(sql, { engine: 'athena' });
  expect(rows).toEqual([['2026-01-15T12:00:00.000Z', 2]]);
  const response = await lakelet.sendJson('POST', '/api/v1/query/stream', { sql, engine: 'athena' });
  expect((await eventsOf(response).ended).at(-1)).toMatchObject({
    type: 'done',
    payload: { rows },
  });
});

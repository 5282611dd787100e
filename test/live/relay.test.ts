import { expect, it } from 'vitest';
import { socketEventHandler } from '../../functions/lambda/socket-events.ts';
import { Relay } from '../../functions/live/relay.ts';
import { TailHub } from '../../functions/live/tail-hub.ts';
import { ApiKeys } from '../../shared/auth/api-keys.ts';
import { adminKeyAccess } from '../../shared/auth/authenticator.ts';
import { withKeysAndTokens } from '../../shared/auth/credentials.ts';
import { UnavailableError } from '../../shared/errors.ts';
import { ConnectionStore } from '../../shared/live/connection-store.ts';
import { holderCheck } from '../../shared/live/holders.ts';
import { Lease } from '../../shared/live/lease.ts';
import { silentMonitor as monitor } from '../../shared/monitor.ts';
import { eventually } from '../support/server.ts';
import { Lake, MINUTE, noAbort } from '../upkeep/lake.ts';

/** The tail function's parts over a bucket in memory, with a gateway that notes what each client is sent. */
function deployment() {
  const lake = new Lake();
  const { store, clock } = lake;
  const keys = new ApiKeys(store, { clock });
  const secret = { key: 'admin-key' };
  const adminKey = async () => secret.key;
  const sent: Record<string, object[]> = {};
  const closed: string[] = [];
  const sockets = {
    onSend: (_id: string, _message) => true,
    async send(id: string, text: string) {
      const isThere = sockets.onSend(id, JSON.parse(text));
      if (isThere) sent[id] = [...(sent[id] ?? []), JSON.parse(text)];
      await new Promise(setImmediate);
      return isThere;
    },
    close: async (id: string) => void closed.push(id),
  };
  const hub = Object.assign(new TailHub({ ...lake, monitor, scratch: lake }), { pollMs: 5 });
  Object.assign(hub.services, { clock });
  const services = { connections: new ConnectionStore(store), sockets, monitor, hub };
  const authenticate = withKeysAndTokens(adminKeyAccess(adminKey), keys, {});
  const onEvent = socketEventHandler({ ...services, authenticate, wake: async () => {} });
  let requestTimeEpoch = 0;
  const report = (eventType, connectionId: string, fields = {}) =>
    onEvent({
      requestContext: { eventType, connectionId, requestId: 'r', requestTimeEpoch: requestTimeEpoch++ },
      ...fields,
    });
  return {
    lake,
    keys,
    secret,
    sent,
    closed,
    sockets,
    report,
    async subscribe(id: string, key = secret.key) {
      await report('CONNECT', id, { headers: { 'X-API-Key': key } });
      await report('MESSAGE', id, { body: '{"action": "subscribe", "channels": ["logs:*"]}' });
    },
    run: (signal = noAbort) =>
      new Relay(
        { ...services, checkHolder: holderCheck(keys, adminKey, clock) },
        new Lease(store, clock),
      ).run(signal),
    /** Runs a relay until its time is up, which is when `isEnough` holds after a message. */
    runUntil(isEnough: () => boolean) {
      const deadline = new AbortController();
      sockets.onSend = () => {
        queueMicrotask(() => isEnough() && deadline.abort());
        return true;
      };
      return this.run(deadline.signal);
    },
    bodies: (id: string) => sent[id].flatMap(({ payload }) => payload.body ?? []),
  };
}

it('relays hand over in the middle of a commit with nothing lost, and stop when the last client leaves', async () => {
  const aws = deployment();
  await aws.subscribe('a/=');
  expect(await aws.runUntil(() => true)).toBe(true);
  const bodies = Array.from({ length: 10 }, (_, index) => `${index}`);
  await aws.lake.log(bodies);
  for (const count of [3, 4, 10]) {
    expect(await aws.runUntil(() => aws.bodies('a/=').length >= count)).toBe(true);
    expect(aws.bodies('a/=')).toEqual(bodies.slice(0, count));
  }
  const running = aws.run();
  await eventually(() => new Lease(aws.lake.store, aws.lake.clock).isTaken(), 'the lease');
  expect(await aws.run()).toBe(false);
  await aws.report('DISCONNECT', 'a/=');
  expect(await running).toBe(false);
  expect(aws.lake.keys(/^tail\//)).toEqual(['tail/lease.json']);
  expect(aws.closed).toEqual([]);
});

it('a connection whose relay died is closed, since only its client knows what it got', async () => {
  const aws = deployment();
  await aws.subscribe('a');
  await aws.runUntil(() => true);
  await new ConnectionStore(aws.lake.store).update('a', { isServed: true });
  await new Lease(aws.lake.store, aws.lake.clock).hold();
  aws.lake.clock.time += MINUTE;
  expect(await aws.run()).toBe(false);
  expect(aws.sent.a.at(-1)).toMatchObject({ type: 'error', payload: { status: 503 }, final: true });
  expect(aws.closed).toEqual(['a']);
});

it('a client that is gone, or cannot be sent to, is let go, and the others are served', async () => {
  const aws = deployment();
  for (const id of ['gone', 'failing', 'sound']) await aws.subscribe(id);
  aws.sockets.onSend = (id) => {
    if (id === 'failing') throw new UnavailableError('Throttled.');
    return id === 'sound';
  };
  const running = aws.run();
  await eventually(() => aws.closed.length >= 2 && aws.sent.sound, 'two to be closed');
  await aws.lake.log(['row']);
  await eventually(() => aws.bodies('sound').length > 0, 'the row');
  await aws.report('DISCONNECT', 'sound');
  expect(await running).toBe(false);
  expect(new Set(aws.closed)).toEqual(new Set(['gone', 'failing']));
});

it('no key is stored, and yet a revoked key and a replaced admin key end their connections', async () => {
  const aws = deployment();
  const { key, text } = await aws.keys.create({ name: 'a', role: 'viewer', createdBy: 'admin' });
  await aws.subscribe('viewer', text);
  await aws.subscribe('admin');
  expect((await aws.report('CONNECT', 'stranger', { headers: { 'X-API-Key': 'wrong' } })).statusCode).toBe(
    401,
  );
  const stored = aws.lake.keys(/^tail\//).map((name) => Buffer.from(aws.lake.store.objects.get(name).bytes));
  expect(stored).toHaveLength(4);
  expect(stored.filter((bytes) => bytes.includes(text) || bytes.includes(aws.secret.key))).toEqual([]);

  await aws.keys.revoke(key.id);
  aws.secret.key = 'another';
  expect(await aws.run()).toBe(false);
  const ended = [{ type: 'error', payload: { code: 'invalid_key' }, final: true }];
  expect(aws.sent).toMatchObject({ viewer: ended, admin: ended });
});

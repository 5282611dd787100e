import { expect, test, vi } from 'vitest';
import { createRouter } from '../../functions/http/router.ts';
import { hotTierRoutes } from '../../functions/routes/hot-tier.ts';
import { openAccess } from '../../shared/auth/authenticator.ts';
import { UnavailableError } from '../../shared/errors.ts';
import { parseByteSize } from '../../shared/hot-tier/byte-size.ts';
import { silentMonitor } from '../../shared/monitor.ts';
import { signal, tierScene } from './scene.ts';

function callerOf(services) {
  const handle = createRouter(hotTierRoutes(services), openAccess, silentMonitor);
  return async (method, body?, path = '/api/v1/logstream/logs/hottier') => {
    const readBody = async () => Buffer.from(JSON.stringify(body));
    const response = await handle({
      method,
      path,
      query: new URLSearchParams(),
      headers: {},
      signal,
      readBody,
    });
    return { ...JSON.parse(Buffer.from(response.body).toString()), status: response.status };
  };
}

test('a budget is set, shown as Parseable shows it, and removed', async () => {
  const scene = tierScene();
  const call = callerOf(scene);
  const [{ size }] = await scene.writeAged('logs', 1, 30);
  expect(await call('GET')).toMatchObject({ status: 404, error: { code: 'no_hot_tier' } });
  const shown = {
    status: 200,
    version: 'v2',
    size: '102400 Bytes',
    used_size: `${2 * size} Bytes`,
    available_size: `${102_400 - 2 * size} Bytes`,
    oldest_date_time_entry: new Date(scene.clock.now() - 30 * 60_000).toISOString(),
  };
  expect(await call('PUT', { size: '100 KiB' })).toEqual(shown);
  expect(await call('GET')).toEqual(shown);
  expect(await call('PUT', shown)).toEqual(shown);
  expect(await call('GET', undefined, '/api/v1/hottier')).toMatchObject({
    files: 2,
    bytes_fetched: 2 * size,
  });

  expect((await call('DELETE')).status).toBe(200);
  expect([(await call('GET')).status, scene.hotTier.files.usage.files]).toEqual([404, 0]);
  expect((await call('PUT', { size: 1 }, '/api/v1/logstream/other/hottier')).status).toBe(404);
});

test('a budget that could not be stored has no effect', async () => {
  const scene = tierScene();
  const call = callerOf(scene);
  const files = await scene.writeAged('logs', 1, 2);
  const failNextWrite = () =>
    vi.spyOn(scene.store, 'putIfMatch').mockRejectedValueOnce(new UnavailableError('No.'));
  failNextWrite();
  expect((await call('PUT', { size: '100KB' })).status).toBe(503);
  expect([(await call('GET')).status, scene.held(files)]).toEqual([404, [false, false]]);

  await call('PUT', { size: '100KB' });
  for (const [method, body] of [['PUT', { size: 1 }], ['DELETE']]) {
    failNextWrite();
    expect((await call(method, body)).status).toBe(503);
    expect([scene.held(files), (await call('GET')).size]).toEqual([[true, true], '100000 Bytes']);
  }
});

test('a budget past this cache is stored whole, for larger ones, and says so', async () => {
  const scene = tierScene();
  await scene.writeAged('logs', 1);
  expect(await callerOf(scene)('PUT', { size: '1 TiB' })).toMatchObject({
    size: `${2 ** 40} Bytes`,
    warning: expect.stringContaining(`only ${Math.floor(0.7 * 2 ** 20)} bytes`),
  });
});

test('a data folder stores a budget, and says that it caches nothing', async () => {
  const { streams, writeAged } = tierScene();
  await writeAged('logs', 1);
  expect(await callerOf({ streams })('PUT', { size: '10GiB' })).toMatchObject({
    used_size: '0 Bytes',
    warning: expect.stringContaining('in place'),
  });
  expect((await streams.current('logs')).settings.hotTierBytes).toBe(10 * 2 ** 30);
});

test.each([0, -1, 1.5, '0 GiB', '-1GB', '', 'lots', '10 G', '1.5', '1e9', '9999 PiB', null])(
  'refuses the size %j',
  async (size) => {
    const scene = tierScene();
    await scene.writeAged('logs', 1);
    expect(await callerOf(scene)('PUT', { size })).toMatchObject({
      status: 400,
      error: { message: expect.stringContaining('expected a size above 0') },
    });
  },
);

test.each([
  ['1', 1],
  ['10737418240 Bytes', 10 * 2 ** 30],
  ['1.5 GiB', 1.5 * 2 ** 30],
  ['4.35gb', 4_350_000_000],
  [' 500 MB ', 500_000_000],
  ['12B', 12],
])('reads %j', (text, bytes) => {
  expect(parseByteSize(text)).toBe(bytes);
});

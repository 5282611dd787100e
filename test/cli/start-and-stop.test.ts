import { readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { adminKeyFor } from '../../cli/server/admin-key.ts';
import manifest from '../../package.json' with { type: 'json' };
import { temporaryFolder } from '../local/folders.ts';
import { eventually, runLakelet, type ServerOptions, startServer } from '../support/server.ts';
import { logsRequest } from '../support/server-logs.ts';
import { rawConnection } from './raw-http.ts';

async function start(options?: ServerOptions) {
  const server = await startServer(options);
  onTestFinished(async () => void (await server.kill()));
  return server;
}

async function expectRefusal(flags: string[], message: string | RegExp, env = {}) {
  const result = await runLakelet(
    ['serve', '--port', '0', '--grpc-port', '0', '--data-dir', await temporaryFolder(), ...flags],
    env,
  );
  expect(result).toMatchObject({ status: 1, stdout: '', stderr: expect.stringMatching(/^error: .*\n$/) });
  expect(result.stderr).toMatch(message);
}

it('has a version, and help for every command', async () => {
  expect((await runLakelet(['--version'])).stdout).toBe(`${manifest.version}\n`);
  expect((await runLakelet(['--help'])).stdout).toMatch(/serve.*query.*status.*redrive.*verify/s);
  expect((await runLakelet(['serve', '--help'])).stdout).toMatch(
    /4318.*lakelet-data.*--demo.*LAKELET_ADMIN_KEY/s,
  );
});

describe('starting is refused in one line', () => {
  it.each([
    [['--port', 'http'], 'A port is a whole number'],
    [['--port', '65536'], 'A port is a whole number'],
    [['--data-dir', ''], 'It is empty.'],
    [['--colour'], "unknown option '--colour'"],
  ])('for the flags %j', (flags, message) => expectRefusal(flags, message));

  it('for an empty key', () => expectRefusal([], 'LAKELET_ADMIN_KEY is empty', { LAKELET_ADMIN_KEY: '' }));

  it('for a folder that cannot be made', async () => {
    const file = join(await temporaryFolder(), 'file');
    await writeFile(file, '');
    await expectRefusal(['--data-dir', join(file, 'data')], /Cannot keep data in .*: a file is in the way/);
  });

  it("for another server's folder or port, and that server carries on", async () => {
    const server = await start();
    await expectRefusal(
      ['--data-dir', server.dataDir],
      `Another Lakelet server (process ${server.child.pid})`,
    );
    await expectRefusal(['--port', `${server.port}`], `Port ${server.port} is already in use`);
    expect((await server.post('/v1/logs', logsRequest(['still here']))).status).toBe(200);
    await server.waitForRows('logs', 1);
  });
});

it.each(['0.0.0.0', '::', '192.0.2.1', 'lake.example', '127.0.0.1.example'])(
  'needs a key for the host %s',
  (host) => {
    expect(() => adminKeyFor(host, undefined)).toThrow('needs a key, or anyone who can reach this machine');
    expect(adminKeyFor(host, ' key\n')).toBe('key');
  },
);

describe('stopping', () => {
  it.each([[['SIGTERM']], [['SIGINT', 'SIGINT']]] as const)(
    'on %j writes what was accepted',
    async (signals) => {
      const dataDir = await temporaryFolder();
      const server = await start({ dataDir });
      await server.post('/v1/logs', logsRequest(['a', 'b']));
      for (const signal of signals) {
        server.child.kill(signal);
        await setTimeout(2);
      }
      expect(await server.ended).toMatchObject({
        status: 0,
        stderr: '',
        stdout: expect.stringMatching(/Stopped.\n$/),
      });
      for (const name of ['queue', 'lock']) expect(await readdir(join(dataDir, '_local', name))).toEqual([]);
      expect((await (await start({ dataDir })).query('SELECT count(*) FROM logs')).rows).toEqual([[2]]);
    },
  );

  it('is at once on a later Ctrl-C, and the next server takes over the folder and the queue', async () => {
    const dataDir = await temporaryFolder();
    const server = await start({ dataDir });
    const slowClient = await rawConnection(server.port);
    const headers = { 'content-type': 'application/json', 'content-length': 2, expect: '100-continue' };
    await slowClient.writeHead('POST /v1/logs', headers);
    await slowClient.until(/100 Continue/);
    await server.post('/v1/logs', logsRequest(['a']));
    await eventually(() => !server.child.kill('SIGINT'), 'the server to end');
    expect(await server.ended).toMatchObject({ signal: 'SIGINT' });

    const next = await start({ dataDir });
    await next.drained();
    expect((await next.query('SELECT body FROM logs')).rows).toEqual([['a']]);
  });
});

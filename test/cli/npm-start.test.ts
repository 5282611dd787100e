import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { temporaryFolder } from '../local/folders.ts';
import { eventually } from '../support/server.ts';

it.each([
  ["a terminal's Ctrl-C, which goes to the whole group", -1, 'SIGINT'],
  ['a SIGTERM to npm alone', 1, 'SIGTERM'],
])('npm start stops cleanly on %s', async (_, sign, signal) => {
  // The command is built already, so `prestart` is left out.
  const args = [
    'start',
    '--ignore-scripts',
    '--',
    '--port',
    '0',
    '--no-grpc',
    '--data-dir',
    await temporaryFolder(),
  ];
  const npm = spawn('npm', args, {
    detached: true,
    env: { ...process.env, npm_config_update_notifier: 'false' },
  });
  const pid = Number(npm.pid);
  let output = '';
  let isOver = false;
  npm.stdout.on('data', (text) => (output += text));
  const closed = once(npm, 'close').then(() => (isOver = true));
  onTestFinished(() => void (isOver || process.kill(-pid, 'SIGKILL')));
  await eventually(() => output.includes('listening on'), 'the server');

  process.kill(sign * pid, signal);
  expect(await once(npm, 'exit')).toEqual([0, null]);
  await closed;
  expect(output).toMatch(/Stopped\.\n$/);
});

import { expect, it, vi } from 'vitest';
import { SupervisedThread } from '../../cli/server/supervised-thread.ts';
import { FormatError, RequestError, UnavailableError } from '../../shared/errors.ts';
import { silentMonitor } from '../../shared/monitor.ts';
import { threadEntry } from '../local/threads.ts';

const entry = await threadEntry(`
  import { once } from 'node:events';
  import { threadId } from 'node:worker_threads';
  import { answerCalls } from './cli/server/answer-calls.ts';
  import { FormatError, RequestError, UnavailableError } from './shared/errors.ts';
  answerCalls(async (input, signal) => {
    if (input === 'format') throw new FormatError('Damaged.');
    if (input === 'unavailable') throw new UnavailableError('Full.');
    if (input === 'request') throw new RequestError(404, 'no_such', 'None.');
    if (input === 'exit') process.exit(3);
    if (input === 'throw') await new Promise(() => setImmediate(() => { throw new Error('Uncaught.'); }));
    if (input === 'wait') return once(signal, 'abort').then(() => 'aborted');
    return threadId;
  });`);

it('keeps the class of an error', async () => {
  const thread = new SupervisedThread('test', entry, undefined, silentMonitor);
  await expect(thread.call('format')).rejects.toBeInstanceOf(FormatError);
  await expect(thread.call('unavailable')).rejects.toBeInstanceOf(UnavailableError);
  await expect(thread.call('request')).rejects.toEqual(new RequestError(404, 'no_such', 'None.'));
});

it('passes an abort on to the work', async () => {
  const controller = new AbortController();
  const waiting = new SupervisedThread('test', entry, undefined, silentMonitor).call(
    'wait',
    controller.signal,
  );
  controller.abort();
  expect(await waiting).toBe('aborted');
});

it.each(['exit', 'throw'])(
  'fails the calls of a thread that crashes (%s), and starts another',
  async (how) => {
    const monitor = { ...silentMonitor, error: vi.fn() };
    const thread = new SupervisedThread('test', entry, undefined, monitor);
    const first = await thread.call('id');
    expect(await thread.call('id')).toBe(first);
    const results = await Promise.allSettled([thread.call('wait'), thread.call(how)]);
    expect(results.map((result) => result.reason?.message)).toEqual(
      Array(2).fill('The test thread crashed.'),
    );
    expect(monitor.error).toHaveBeenCalledOnce();
    expect(await thread.call('id')).toBeGreaterThan(first);
  },
);

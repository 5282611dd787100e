import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { consoleMonitor } from '../../cli/server/console-monitor.ts';
import { UnavailableError } from '../../shared/errors.ts';

beforeEach(() => vi.useFakeTimers({ now: Date.UTC(2030, 0, 1) }));
afterEach(() => vi.useRealTimers());

it('prints an event on one line that cannot steer a terminal', () => {
  const write = vi.fn();
  consoleMonitor(write).warn('Odd', { path: '/a\n\u001b[2J\u009b', rows: 1n });
  expect(write).toHaveBeenCalledWith(
    '2030-01-01T00:00:00.000Z WARN Odd {"path":"/a\\n\\u001b[2J\\u009b","rows":"1"}',
  );
});

it('gives a stack for a bug, and only the cause for a passing fault', () => {
  const lines: string[] = [];
  const monitor = consoleMonitor((line) => lines.push(line));
  monitor.error('Failed', { error: new UnavailableError('Full.', { cause: new Error('ENOSPC') }) });
  monitor.error('Failed', { error: new TypeError('A bug.') });
  expect(lines).toEqual([
    expect.stringMatching(/{"error":"Full. \(ENOSPC\)"}$/),
    expect.stringMatching(/A bug.\\n +at /),
  ]);
});

it('prints a fault that repeats only now and then', () => {
  const write = vi.fn();
  const monitor = consoleMonitor(write);
  for (let second = 0; second < 30; second++) {
    monitor.error('Failed', { error: new UnavailableError('Full.', { cause: `file ${second}` }) });
    vi.advanceTimersByTime(1000);
  }
  expect(write).toHaveBeenCalledTimes(3);
});

import { expect, it } from 'vitest';
import { isThorough } from '../support/thorough.ts';
import { simulateOneFault } from './simulation/simulate.ts';

it('survives a crash just before and just after the store calls of one history', async () => {
  const { trace, tally } = await simulateOneFault(undefined, 0);
  expect([...tally.keys()]).toEqual(expect.arrayContaining(['put checkpoint', 'put ledger', 'delete log']));

  for (const [call, line] of trace.entries()) {
    const isWrite = / (put|delete) /.test(line);
    if (!isWrite && !isThorough && call % 10 > 0) continue;
    // A read leaves the same state either way.
    const crashes = isWrite ? (['crash before', 'crash after'] as const) : (['crash before'] as const);
    for (const crash of crashes) expect((await simulateOneFault(crash, call)).tally.get(crash)).toBe(1);
  }
});

it('survives a crash at each step that only a crowded table takes', async () => {
  const { trace, tally } = await simulateOneFault(undefined, 0, true);
  expect([...tally.keys()]).toEqual(expect.arrayContaining(['put staged', 'get staged', 'put ledger part']));

  for (const [call, line] of trace.entries()) {
    if (!/ (put|get) .*(_staged\/|\.part-)/.test(line)) continue;
    expect((await simulateOneFault('crash after', call, true)).tally.get('crash after')).toBe(1);
  }
});

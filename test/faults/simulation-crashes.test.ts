import { expect, it } from 'vitest';
import { simulateOneFault } from './simulation/simulate.ts';

it('survives a crash just before and just after each store call of one history', async () => {
  const { trace, tally } = await simulateOneFault(undefined, 0);
  expect([...tally.keys()]).toEqual(expect.arrayContaining(['put checkpoint', 'put ledger', 'delete log']));

  for (const [call, line] of trace.entries()) {
    // A read leaves the same state either way.
    const crashes = / (put|delete) /.test(line)
      ? (['crash before', 'crash after'] as const)
      : (['crash before'] as const);
    for (const crash of crashes) expect((await simulateOneFault(crash, call)).tally.get(crash)).toBe(1);
  }
});

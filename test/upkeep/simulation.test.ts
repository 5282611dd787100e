import { afterEach, expect, it, vi } from 'vitest';
import { queryLimits, upkeepLimits } from '../../shared/limits.ts';
import { BatchLedger } from '../../shared/table/batch-ledger.ts';
import { DeltaTable } from '../../shared/table/delta-table.ts';
import { simulateSeed } from '../faults/simulation/simulate.ts';

afterEach(() => vi.restoreAllMocks());

/** `npm run test:faults` runs many more. */
async function simulateSome(seeds = 8) {
  for (let seed = 0; seed < seeds; seed++) await simulateSeed(seed);
}

it('keeps every row exactly once under faults', async () => {
  await expect(simulateSome()).resolves.toBeUndefined();
});

it('replays a seed call for call', async () => {
  const { trace } = await simulateSeed(7);
  expect((await simulateSeed(7)).trace).toEqual(trace);
  expect((await simulateSeed(8)).trace).not.toEqual(trace);
});

it('fails when the duplicate check is taken out', async () => {
  vi.spyOn(DeltaTable.prototype, 'committedAmong').mockResolvedValue(new Set());
  await expect(simulateSome()).rejects.toThrow(/is there twice/);
});

it('fails when batch ids are forgotten at a checkpoint', async () => {
  vi.spyOn(BatchLedger.prototype, 'record').mockResolvedValue();
  await expect(simulateSome()).rejects.toThrow(/is there twice|is back/);
});

it('fails when a compactor that lost a race commits all the same', async () => {
  const { commit } = DeltaTable.prototype;
  vi.spyOn(DeltaTable.prototype, 'commit').mockImplementation(function (plan) {
    let change;
    return commit.call(this, async (snapshot) => {
      if (change?.operation !== 'OPTIMIZE') change = await plan(snapshot);
      return change;
    });
  });
  // Few histories have such a race, and the first that does ends the test.
  await expect(simulateSome(100)).rejects.toThrow(/is there twice|is back/);
});

it('fails when queries outlast the grace period', async () => {
  vi.spyOn(queryLimits, 'maxAthenaMs', 'get').mockReturnValue(100 * upkeepLimits.fileGraceMs);
  await expect(simulateSome()).rejects.toThrow(/the file .* is missing/);
});

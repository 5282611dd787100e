import { expect, it } from 'vitest';
import { isThorough } from '../support/thorough.ts';
import { faults } from './simulation/faulty-store.ts';
import { simulateSeed } from './simulation/simulate.ts';

/** `LAKELET_SEED=123` replays one seed. */
const { LAKELET_SEED } = process.env;
const seeds = LAKELET_SEED
  ? [Number(LAKELET_SEED)]
  : Array.from({ length: isThorough ? 1000 : 80 }, (_, seed) => seed);

it(`keeps every acknowledged row exactly once, and every query whole, over ${seeds.length} seeds`, async () => {
  const seedsWith = new Map<string, number>();
  for (const seed of seeds) {
    const { tally } = await simulateSeed(seed);
    for (const what of tally.keys()) seedsWith.set(what, (seedsWith.get(what) ?? 0) + 1);
  }

  const cleanUps = ['delete data file', 'delete log', 'delete ledger', 'delete staged'];
  const hardCases = [
    ...faults,
    ...cleanUps,
    'client retry',
    'get checkpoint',
    'get ledger',
    'get ledger part',
    'get staged',
    'query',
    'deletion',
  ];
  const rare = hardCases.filter((what) => (seedsWith.get(what) ?? 0) < Math.floor(seeds.length / 3));
  expect(rare).toEqual([]);
});

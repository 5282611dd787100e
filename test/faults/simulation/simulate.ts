import crypto from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';
import { crowdLimits, writerLimits } from '../../../shared/limits.ts';
import { loadCompressor } from '../../../shared/parquet/parquet-file.ts';
import { type Fault, faults } from './faulty-store.ts';
import { Random } from './random.ts';
import { type Scenario, Simulation } from './simulation.ts';

// Loading takes real time, which would make a process's first history differ from its replay.
await loadCompressor();

/** So few requests seldom make writers stage their files, and never give the ledger a part. */
const asIfCrowded = { racesBeforeStaging: 0, maxInlineLedgerBatches: 1 };

/** Seeds differ in how rough they are, and in which faults they have: some faults hide the effects of others. */
export function simulateSeed(seed: number) {
  const random = new Random(seed);
  const kinds = faults.filter(() => random.chance(0.7));
  const rate = random.spread(2, 50) / 1000;
  const faultAt = () => (random.chance(rate) ? random.pick(kinds) : undefined);
  return simulate(`Seed ${seed}`, random, { requests: 30, faultAt }, seed % 2 === 1 ? asIfCrowded : {});
}

/** Always the same history, up to its one fault. */
export function simulateOneFault(fault: Fault | undefined, call: number, isCrowded = false) {
  const faultAt = (number: number) => (number === call ? fault : undefined);
  return simulate(
    `A ${fault} call ${call}`,
    // In this crowded history, one writer commits another's files.
    new Random(isCrowded ? 3 : 0),
    { requests: 14, faultAt },
    isCrowded ? asIfCrowded : {},
  );
}

/** The product's own uses of chance, for backoff and for names, come from the seed too. */
async function simulate(name: string, random: Random, scenario: Scenario, limits: object) {
  const usualLimits = { ...crowdLimits };
  Object.assign(crowdLimits, limits);
  const { maxHeldBytes } = writerLimits;
  // Still more than any delivery here. At its usual size, setting it aside for each one keeps V8 collecting.
  Object.assign(writerLimits, { maxHeldBytes: 2 ** 17 });
  const { randomUUID, randomBytes } = crypto;
  const mathRandom = Math.random;
  Math.random = () => random.next();
  Object.assign(crypto, {
    randomUUID: () => random.uuid(),
    randomBytes: (length: number) => Buffer.from(Array.from({ length }, () => random.between(0, 255))),
  });
  syncBuiltinESMExports();
  try {
    const simulation = new Simulation(random, scenario);
    await simulation.run();
    return simulation;
  } catch (cause) {
    throw new Error(`${name}: ${cause.message}`, { cause });
  } finally {
    Math.random = mathRandom;
    Object.assign(crowdLimits, usualLimits);
    Object.assign(writerLimits, { maxHeldBytes });
    Object.assign(crypto, { randomUUID, randomBytes });
    syncBuiltinESMExports();
  }
}

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { measured } from '../../shared/cost/measured.ts';
import {
  countCommitCalls,
  countCrowdedCommitCalls,
  countMergeCalls,
  countRequestCalls,
  measureIdlePass,
} from '../bench/cost/count-calls.ts';

const folder = mkdtempSync(join(tmpdir(), 'lakelet-cost-'));
afterAll(() => rmSync(folder, { recursive: true }));

const { calls } = measured;

describe('the calls that the bill counts are those that the code makes (else: npm run bench -- cost)', () => {
  it('for a request', async () => {
    expect(await countRequestCalls(folder)).toEqual({ queueSends: calls.queueSends, recheck: calls.recheck });
  });

  it('for a commit', async () => {
    expect(await countCommitCalls(folder)).toEqual(calls.commit);
  });

  it('for a commit among many writers, within the play of their races', async () => {
    for (const [name, count] of Object.entries(await countCrowdedCommitCalls()))
      expect(Math.abs(count / calls.crowdedCommit[name] - 1), name).toBeLessThan(0.2);
  });

  it('for a merge', async () => {
    expect(await countMergeCalls(folder)).toEqual({ ...calls.merge, rounds: expect.any(Number) });
  });

  it('for a pass with nothing to do', async () => {
    expect((await measureIdlePass(folder, 0)).calls).toEqual(calls.emptyPass);
    expect((await measureIdlePass(folder)).calls).toEqual(calls.idlePass);
  });
});

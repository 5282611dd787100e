import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { usualWorkload } from '../../shared/cost/assumptions.ts';
import { billOf } from '../../shared/cost/bill.ts';
import { measured } from '../../shared/cost/measured.ts';
import { runLakelet } from '../support/server.ts';

const bill = (workload: object) => billOf({ ...usualWorkload, gbPerDay: 100, ...workload }, measured);

describe('the bill', () => {
  it('is under $2 a month while idle', () => {
    expect(bill({ gbPerDay: 0 }).lakelet.total).toBeLessThan(2);
  });

  it('agrees with sums worked out by other means', () => {
    // 86.4 GB a day in requests of 1 MB is a request a second, and 2,592,000 a month.
    const { lakelet, cloudwatch } = bill({ gbPerDay: 86.4, requestKb: 1000, queriesPerDay: 0 });
    expect(lakelet.gateway).toBeCloseTo(2.592);
    expect(cloudwatch.ingestion).toBeCloseTo(1296);
    const { spans, otlpBytes } = measured.requests.at(-1);
    const storedGb = (2592 * measured.mergedFile.bytesPerSpan * spans) / otlpBytes;
    expect(lakelet.s3_storage / (storedGb * 0.023)).toBeCloseTo(1, 1);
    // 300 million requests at $1, and the other 2,292 million at $0.90.
    expect(bill({ gbPerDay: 86_400, requestKb: 1000, queriesPerDay: 0 }).lakelet.gateway).toBeCloseTo(2362.8);
  });

  it('moves with each setting', () => {
    const usual = bill({}).lakelet;
    expect(bill({ retentionDays: 90 }).lakelet.s3_storage / usual.s3_storage).toBeCloseTo(3, 1);
    expect(bill({ queriesPerDay: 200 }).lakelet.queries).toBeCloseTo(2 * usual.queries);
    expect(bill({ requestKb: 10 }).lakelet.gateway).toBeGreaterThan(50 * usual.gateway);
    expect(bill({ batchWindowSeconds: 60 }).lakelet.s3_requests).toBeLessThan(usual.s3_requests / 2);
    expect(bill({ streams: 1 }).lakelet.s3_requests).toBeLessThan(usual.s3_requests / 2);
  });

  it('has no line that is negative or not a number, and is never below the idle one', () => {
    const workloads = fc.record({
      gbPerDay: fc.oneof(fc.constant(0), fc.double({ min: 1e-9, max: 1e6, noNaN: true })),
      requestKb: fc.option(fc.integer({ min: 2, max: 3000 }), { nil: undefined }),
      streams: fc.integer({ min: 1, max: 10_000 }),
      batchWindowSeconds: fc.integer({ min: 1, max: 300 }),
    });
    const property = fc.property(workloads, (workload) => {
      const { lakelet, cloudwatch, concurrency } = bill(workload);
      const figures = [lakelet, cloudwatch, concurrency].flatMap(Object.values);
      expect(figures.filter((figure) => !(figure >= 0 && Number.isFinite(figure)))).toEqual([]);
      expect(lakelet.total).toBeGreaterThanOrEqual(bill({ ...workload, gbPerDay: 0 }).lakelet.total);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe.concurrent('lakelet cost', () => {
  it('prints the table of docs/cost.md', async () => {
    const { stdout } = await runLakelet(['cost']);
    const [table] = /^GB a day [^`]*/m.exec(readFileSync('docs/cost.md', 'utf8'));
    expect(stdout.slice(0, stdout.lastIndexOf('\n\n') + 1)).toBe(table);
    expect(stdout).toContain('Nothing was measured on AWS');
  });

  it('passes on every flag, and prints JSON', async () => {
    const flags =
      '--request-kb 50 --streams 2 --retention-days 7 --queries-per-day 5 --batch-window-seconds 60';
    const { stdout } = await runLakelet(`cost --gb-per-day 0.5 20 ${flags} --json`.split(' '));
    const workload = {
      requestKb: 50,
      streams: 2,
      retentionDays: 7,
      queriesPerDay: 5,
      batchWindowSeconds: 60,
    };
    expect(JSON.parse(stdout)).toEqual({
      bills: [0.5, 20].map((gbPerDay) => bill({ ...workload, gbPerDay })),
    });
  });

  it.each([
    ['--gb-per-day=10GB', 'Give a number from 0 to 1000000.'],
    ['--streams=1.5', 'Give a whole number from 1 to 10000.'],
  ])('refuses %s', async (flag, message) => {
    expect(await runLakelet(['cost', flag])).toMatchObject({
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { tableLimits } from '../../shared/limits.ts';
import { recordLines } from '../support/otlp-records.ts';
import { decodeRequest, encodeRequest, encodings, signals } from '../support/otlp-reference.ts';
import { arbitraryRequests } from './arbitraries.ts';
import { memoryPipeline } from './memory-pipeline.ts';
import { anyValue, keyValues, logs, logsWith, metrics, numberedKeys, requestOf, timeAt } from './requests.ts';
import { runs, seed } from './seeds.ts';

/** "The same" means equal but for the five equivalences that `otlp-records.ts` states. */

async function expectRoundTrip(signal, encoding, commits: object[][]) {
  const pipeline = memoryPipeline();
  // A request that came before would be a retry.
  const distinct = new Map<string, object>();
  for (const requests of commits) {
    for (const request of requests) {
      const body = encodeRequest(signal, encoding, request);
      if (distinct.has(body.toString('latin1'))) continue;
      distinct.set(body.toString('latin1'), request);
      expect(await pipeline.accept(signal, encoding, body)).toBeUndefined();
    }
    await pipeline.commit();
  }
  const sent = recordLines(signal, [...distinct.values()]);
  fc.pre(sent.length > 0);
  const table = await pipeline.table(signal);
  const exported = table.toOtlp();
  expect(recordLines(signal, [exported])).toEqual(sent);
  // What is exported is OTLP to others too: their decoder drops no field of it.
  const reread = decodeRequest(signal, 'json', encodeRequest(signal, 'json', exported));
  expect(recordLines(signal, [reread])).toEqual(sent);
  for (const { p_time_ns, p_timestamp, p_date } of table.rows) {
    expect(p_timestamp.getTime()).toBe(Number(p_time_ns / 1_000_000n));
    expect(p_date).toBe(p_timestamp.toISOString().slice(0, 10));
  }
  return table;
}

describe.each(signals)('%s', (signal) => {
  const requests = fc.array(arbitraryRequests[signal], { minLength: 1, maxLength: 2 });
  const commits = fc.array(requests, { minLength: 1, maxLength: 2 });

  it.each(encodings)('sent as %s come back from Parquet as the same records', async (encoding) => {
    const property = fc.asyncProperty(
      commits,
      async (sent) => void (await expectRoundTrip(signal, encoding, sent)),
    );
    await fc.assert(property, { seed: seed + encodings.indexOf(encoding), numRuns: runs(20) });
  });

  it.each(encodings)('sent as %s come back when the table runs out of columns midway', async (encoding) => {
    const nearlyFull = requestOf(signal, [
      { attributes: keyValues(numberedKeys(tableLimits.maxColumns - 50)) },
    ]);
    const sent = fc.sample(arbitraryRequests[signal], {
      seed: seed + encodings.indexOf(encoding),
      numRuns: runs(30),
    });
    const { rows } = await expectRoundTrip(signal, encoding, [[nearlyFull], sent]);
    expect(new Set(rows.map(({ p_date }) => p_date)).size).toBeGreaterThan(3);
    if (signal === 'metrics') expect(new Set(rows.map(({ metric_type }) => metric_type)).size).toBe(5);
    for (const marker of ['"$resource":', '"$scope":']) {
      expect(rows.some(({ p_extra }) => p_extra?.includes(marker))).toBe(true);
    }
  });
});

it('exports rows that have the same resource, scope and metric under one of each', async () => {
  const request = metrics('gauge', [{ asInt: '1' }, { asInt: '2', timeUnixNano: timeAt(86_400e9) }]);
  const { resourceMetrics } = (await expectRoundTrip('metrics', 'protobuf', [[request]])).toOtlp();
  expect(resourceMetrics).toMatchObject([
    { scopeMetrics: [{ metrics: [{ gauge: { dataPoints: [{}, {}] } }] }] },
  ]);
});

it.each([
  ['a nanosecond', logs([{ timeUnixNano: timeAt(0) }]), logs([{ timeUnixNano: timeAt(1) }])],
  ['an integer and a double', logsWith({ a: 1n }), logsWith({ a: 1 })],
  ['an empty value and an empty text', logsWith({ a: null }), logsWith({ a: '' })],
  ['an empty value and no key', logsWith({ a: null }), logsWith({})],
  ['an empty array and an empty map', logsWith({ a: [] }), logsWith({ a: {} })],
  ['the order of an array', logsWith({ a: [1n, 2n] }), logsWith({ a: [2n, 1n] })],
  ['a map and a dotted key', logsWith({ a: { b: 1n } }), logsWith({ 'a.b': 1n })],
  ['an empty body and none', logs([{ body: anyValue('') }]), logs([{}])],
  ['one record and the same twice', logs([{}]), logs([{}, { timeUnixNano: timeAt(0) }])],
])('the comparison tells apart %s', (_, one, other) => {
  expect(recordLines('logs', [one])).not.toEqual(recordLines('logs', [other]));
});

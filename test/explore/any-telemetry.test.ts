import fc from 'fast-check';
import { expect, it } from 'vitest';
import { arbitraryRequests } from '../otlp/arbitraries.ts';
import { runs, seed } from '../otlp/seeds.ts';
import { recordsOf } from '../support/otlp-records.ts';
import { encodeRequest } from '../support/otlp-reference.ts';
import { useScene } from './scene.ts';

const scene = useScene();

/** Each answer must be a success in the documented shape, which the scene checks. */
const readers = {
  async logs(get) {
    await get('/api/v1/logs/histogram');
    return (await get('/api/v1/logs', { limit: 5000 })).logs.length;
  },
  async traces(get) {
    const { traces } = await get('/api/v1/traces', { sort: 'slowest' });
    for (const path of ['', '/spans']) await get(`/api/v1/traces/${traces[0].trace_id}${path}`);
    for (const path of ['/jaeger/api/traces', '/jaeger/api/v3/traces', '/api/v1/services']) await get(path);
    return (await get('/api/v1/traces/histogram')).total;
  },
  async metrics(get) {
    const { metrics } = await get('/api/v1/metrics');
    for (const { name } of metrics) if (name) await get('/api/v1/metrics/timeseries', { metric: name });
    return metrics.reduce((sum, { point_count }) => sum + point_count, 0);
  },
};

it.each(Object.keys(readers))(
  'any %s that were accepted can be read, and grouped by any key',
  async (signal) => {
    let run = 0;
    const requests = arbitraryRequests[signal].filter((request) => recordsOf(signal, request).length > 0);
    const property = fc.asyncProperty(requests, async (request) => {
      const stream = `${signal}${run++}`;
      const get = (path, parameters?) => scene.get(path, { stream, ...parameters });
      await scene.sendBytes(stream, `/v1/${signal}`, encodeRequest(signal, 'json', request));
      expect(await readers[signal](get)).toBe(recordsOf(signal, request).length);
      const keys = (await get(`/api/v1/${signal}/fields`)).fields.filter(({ scope }) => scope !== 'built_in');
      for (const { name } of keys.slice(0, 4)) {
        const [{ values }] = (await get(`/api/v1/${signal}/values`, { field: name })).fields;
        const q = `${JSON.stringify(name)}=${JSON.stringify(String(values[0].value))}`;
        expect(
          (await get(`/api/v1/${signal}/values`, { field: name, q })).fields[0].total,
          q,
        ).toBeGreaterThan(0);
      }
    });
    await fc.assert(property, { seed, numRuns: runs(2), endOnFailure: true });
  },
);

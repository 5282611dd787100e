import fc from 'fast-check';
import { expect, it } from 'vitest';
import { streamLimits } from '../../shared/limits.ts';
import { foldedName } from '../../shared/streams/stream-names.ts';
import { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { ManualClock } from '../support/manual-clock.ts';
import { MemoryStore } from '../support/memory-store.ts';

it('gives processes that create a stream at once the same one', async () => {
  const store = new MemoryStore();
  const streams = await Promise.all([1, 2, 3].map(() => new StreamRegistry(store).ensure('app', 'logs')));
  expect(new Set(streams.map(({ id }) => id)).size).toBe(1);
});

it('keeps names apart that differ only by case or punctuation', async () => {
  const registry = new StreamRegistry(new MemoryStore());
  const names = ['Otel-logs', 'otel-logs', 'otel__logs', 'otel_logs', 'журнал'];
  for (const name of names) await registry.ensure(name, 'logs');
  expect((await registry.list()).map(({ name }) => name)).toEqual(names);
});

it('folds distinct names to distinct Glue names', () => {
  const name = fc.string({ unit: fc.constantFrom(...'aA1_-é'), minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(fc.uniqueArray(name, { maxLength: 200, size: 'max' }), (names) => {
      const folded = [...names, ...names.map(foldedName).filter((each) => !names.includes(each))].map(
        foldedName,
      );
      for (const each of folded) expect(each).toMatch(/^[a-z][a-z0-9_]*$/);
      expect(new Set(folded).size).toBe(folded.length);
    }),
    { seed: 1, numRuns: 20 },
  );
});

it.each(['', '..', 'a/b', 'a b', 'a"b', 'x'.repeat(121)])('refuses the name %j', async (name) => {
  await expect(new StreamRegistry(new MemoryStore()).ensure(name, 'logs')).rejects.toMatchObject({
    code: 'invalid_stream_name',
  });
});

it('refuses a second signal in a stream', async () => {
  const registry = new StreamRegistry(new MemoryStore());
  await registry.ensure('app', 'logs');
  await expect(registry.ensure('app', 'traces')).rejects.toThrow('"app" holds logs, not traces');
});

it("reads the store once for a while, and then sees another process's change", async () => {
  const clock = new ManualClock();
  const store = new MemoryStore();
  const registry = new StreamRegistry(store, clock);
  await registry.ensure('app', 'logs');
  await new StreamRegistry(store).updateSettings('app', { dropRetries: false });
  store.requests.length = 0;
  await registry.ensure('app', 'logs');
  expect(store.requests).toEqual([]);
  clock.time += streamLimits.cacheMs;
  expect((await registry.get('app'))?.settings.dropRetries).toBe(false);
});

it('lists the other streams past a damaged record, when asked to', async () => {
  const store = new MemoryStore();
  const registry = new StreamRegistry(store);
  await registry.ensure('app', 'logs');
  store.set('streams/bad.json', Buffer.from('{'));
  await expect(registry.list()).rejects.toThrow('streams/bad.json is damaged');
  const errors = [];
  expect(await registry.list((error) => errors.push(error))).toHaveLength(1);
  expect(errors).toHaveLength(1);
});

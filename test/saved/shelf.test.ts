import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { identify } from '../../shared/auth/identity.ts';
import { savedLimits } from '../../shared/limits.ts';
import { queryContentSchema } from '../../shared/saved/saved-schemas.ts';
import { Shelf, savedQueries } from '../../shared/saved/shelf.ts';
import { encodeJson } from '../../shared/store/json-object.ts';
import { MemoryStore } from '../support/memory-store.ts';

const caller = (streams?: string[]) => identify({ id: 'key:1', role: 'developer', streams });
const anyone = caller();
const query = (fields = {}) =>
  queryContentSchema.parse({ name: 'One', language: 'sql', query: 'SELECT 1', ...fields });
const codeOf = (work: Promise<unknown>) =>
  work.then(
    () => 'ok',
    (error) => error.code,
  );

function open(store = new MemoryStore()) {
  return { store, shelf: new Shelf(store, savedQueries) };
}

describe('two editors', () => {
  it('of different items both succeed', async () => {
    const { shelf } = open();
    const items = await Promise.all(['b', 'a', 'c'].map((name) => shelf.create(anyone, query({ name }))));
    await Promise.all([
      shelf.replace(anyone, items[0].id, 1, query({ name: 'b2' })),
      shelf.replace(anyone, items[1].id, 1, query({ name: 'a2' })),
      shelf.delete(anyone, items[2].id, 1),
    ]);
    expect((await shelf.list(anyone)).map(({ name }) => name)).toEqual(['a2', 'b2']);
  });

  it('of one item leave the first change standing, and the others are told', async () => {
    const { shelf } = open();
    const { id } = await shelf.create(anyone, query());
    const replace = (name: string) => codeOf(shelf.replace(anyone, id, 1, query({ name })));
    expect(await Promise.all([replace('first'), replace('second')])).toEqual(['ok', 'revision_conflict']);
    expect(await codeOf(shelf.delete(anyone, id, 1))).toBe('revision_conflict');
    expect(await shelf.get(anyone, id)).toMatchObject({ name: 'first', revision: 2 });
  });
});

it('takes a write that happened, but was reported as refused, for its own', async () => {
  class Doubting extends MemoryStore {
    putIfAbsent = (key, bytes) => super.putIfAbsent(key, bytes).then(() => false);
    putIfMatch = (key, bytes, etag) => super.putIfMatch(key, bytes, etag).then(() => false);
  }
  const { shelf } = open(new Doubting());
  const { id } = await shelf.create(anyone, query());
  await shelf.replace(anyone, id, 1, query({ name: 'Two' }));
  expect(await shelf.list(anyone)).toMatchObject([{ name: 'Two', revision: 2 }]);
  await shelf.delete(anyone, id, 2);
  expect(await shelf.list(anyone)).toEqual([]);
});

it('refuses an item past either limit, and still deletes', async () => {
  for (const [count, text] of [
    [savedLimits.maxItems, 'SELECT 1'],
    [206, 'x'.repeat(savedLimits.maxQueryLength)],
  ] as const) {
    const { store, shelf } = open();
    const item = await shelf.create(anyone, query({ query: text }));
    const items = Array.from({ length: count }, (_, index) => ({ ...item, id: `${index}` }));
    store.set(savedQueries.key, encodeJson({ version: 1, items }));
    expect(await codeOf(shelf.create(anyone, query({ query: text })))).toBe('too_many_saved');
    await shelf.delete(anyone, '0');
    expect(await codeOf(shelf.create(anyone, query({ query: text })))).toBe('ok');
  }
});

it('neither reads nor overwrites a later format', async () => {
  const { store, shelf } = open();
  store.set(savedQueries.key, encodeJson({ version: 2, items: [] }));
  await expect(shelf.create(anyone, query())).rejects.toThrow(/a later Lakelet wrote it/);
  expect(store.requests.map(({ operation }) => operation)).toEqual(['get']);
});

describe('limits to streams', () => {
  it('show an item only to those who may use every stream that its author may', async () => {
    const limits = fc.option(fc.subarray(['a', 'b', 'c'], { minLength: 1 }), { nil: undefined });
    const property = fc.asyncProperty(limits, limits, async (authors, readers) => {
      const { shelf } = open();
      const [author, reader] = [caller(authors), caller(readers)];
      const { id } = await shelf.create(author, query());
      const sees = ['a', 'b', 'c', 'other'].every((name) => !author.mayUse(name) || reader.mayUse(name));
      expect(await shelf.list(reader)).toHaveLength(sees ? 1 : 0);
      expect([
        await codeOf(shelf.get(reader, id)),
        await codeOf(shelf.replace(reader, id, 1, query())),
        await codeOf(shelf.delete(reader, id)),
      ]).toEqual(Array(3).fill(sees ? 'ok' : 'unknown_saved_query'));
    });
    await fc.assert(property, { seed: 7, numRuns: 100 });
  });

  it.each([
    [{ query: 'WITH b AS (SELECT * FROM a) SELECT :step FROM b' }, 'ok'],
    [{ query: 'SELECT * FROM a WHERE x IN (SELECT x FROM "b")' }, 'stream_not_shared'],
    [{ query: 'SELECT * FROM' }, 'invalid_sql'],
    [{ language: 'promql', query: 'up' }, 'ok'],
    [{ language: 'logql', query: '{}', stream: 'b' }, 'stream_not_shared'],
  ])('let %j be shared for the stream a: %s', async (fields, code) => {
    const { shelf } = open();
    expect(await codeOf(shelf.create(anyone, { ...query(fields), streams: ['a'] }))).toBe(code);
    const { id } = await shelf.create(caller(['a']), query());
    expect(await codeOf(shelf.replace(anyone, id, 1, query(fields)))).toBe(code);
  });

  it('keep a limited author from hiding an item from itself', async () => {
    for (const streams of [null, ['a', 'b']])
      expect(await codeOf(open().shelf.create(caller(['a']), { ...query(), streams }))).toBe('forbidden');
  });
});

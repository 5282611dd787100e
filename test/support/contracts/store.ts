import { randomBytes } from 'node:crypto';
import { beforeEach, describe, expect, it } from 'vitest';
import type { ListedObject, ObjectStore } from '../../../shared/store/object-store.ts';
import { updateObject } from '../../../shared/store/update-object.ts';
import { isThorough } from '../thorough.ts';

const bytesOf = (text: string) => new TextEncoder().encode(text);
const textOf = (bytes?: Uint8Array) => bytes && new TextDecoder().decode(bytes);
const times = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, i) => make(i));

/** What every `ObjectStore` promises. `open` gives an empty store, once for each test. */
export function storeContract(name: string, open: () => Promise<ObjectStore>) {
  describe(`${name} keeps the object store's contract`, () => {
    let store: ObjectStore;
    beforeEach(async () => {
      store = await open();
    });

    const read = async (key: string) => textOf((await store.get(key))?.bytes);
    const etagOf = async (key: string) =>
      (await store.get(key))?.etag ?? expect.unreachable(`${key} is missing`);
    const putAll = (keys: string[]) => Promise.all(keys.map((key) => store.putIfAbsent(key, bytesOf(key))));
    async function list(prefix: string, startAfter?: string) {
      const objects: ListedObject[] = [];
      for await (const object of store.list(prefix, startAfter)) objects.push(object);
      return objects;
    }
    const keys = async (prefix: string, startAfter?: string) =>
      (await list(prefix, startAfter)).map(({ key }) => key);

    it.each([0, 1, 3_000_000])('gives back %i bytes as they were put', async (size) => {
      const bytes = randomBytes(size + 7).subarray(7);
      expect(await store.putIfAbsent('a/b/c', bytes)).toBe(true);
      expect(bytes.equals((await store.get('a/b/c'))?.bytes ?? bytesOf('missing'))).toBe(true);
    });

    it('has nothing at an unused key, at a prefix of a key, or below a key', async () => {
      await putAll(['a/b']);
      for (const key of ['z', 'a', 'a/b/c']) {
        expect(await store.get(key)).toBeUndefined();
        expect(await store.getRange(key, 0, 1)).toBeUndefined();
      }
    });

    it('takes keys with punctuation and letters of any script', async () => {
      const odd = ['t/%2F', 't/a b', "t/a&<b>'", 't/a+b', 't/p_date=2026-01-01/x', 't/日本語/ж'];
      await putAll(odd);
      expect(await Promise.all(odd.map(read))).toEqual(odd);
      expect(await keys('t/')).toEqual(odd);
      await store.delete(odd);
      expect(await keys('t/')).toEqual([]);
    });

    it.each([
      [0, 10, '0123456789'],
      [2, 5, '234'],
      [9, 10, '9'],
      [7, 1000, '789'],
      [4, 4, ''],
      [10, 20, ''],
    ])('reads the range from %i to %i', async (start, end, expected) => {
      await store.putIfAbsent('digits', bytesOf('0123456789'));
      expect(textOf(await store.getRange('digits', start, end))).toBe(expected);
    });

    it('never overwrites on putIfAbsent', async () => {
      await store.putIfAbsent('key', bytesOf('first'));
      expect(await store.putIfAbsent('key', bytesOf('second'))).toBe(false);
      expect(await read('key')).toBe('first');
    });

    it('lets exactly one of many racing putIfAbsent calls win', async () => {
      const won = await Promise.all(times(12, (i) => store.putIfAbsent('new/folder/key', bytesOf(`${i}`))));
      expect(won.filter(Boolean)).toHaveLength(1);
      expect(await read('new/folder/key')).toBe(`${won.indexOf(true)}`);
    });

    it('replaces on putIfMatch only while the object is unchanged', async () => {
      await store.putIfAbsent('key', bytesOf('one'));
      const etag = await etagOf('key');
      expect(await store.putIfMatch('key', bytesOf('two'), etag)).toBe(true);
      expect(await store.putIfMatch('key', bytesOf('six'), etag)).toBe(false);
      expect(await read('key')).toBe('two');
      expect(await etagOf('key')).not.toBe(etag);
    });

    it('does not bring a deleted object back on putIfMatch', async () => {
      await store.putIfAbsent('a/key', bytesOf('one'));
      const etag = await etagOf('a/key');
      await store.delete(['a/key']);
      expect(await store.putIfMatch('a/key', bytesOf('two'), etag)).toBe(false);
      expect(await read('a/key')).toBeUndefined();
    });

    it('loses no update among racing writers', async () => {
      const names = times(8, (i) => `writer-${i}`);
      const sign = (name: string) =>
        updateObject(store, 'names', (bytes) => bytesOf(`${textOf(bytes) ?? ''} ${name}`.trim()));
      await Promise.all(names.map(sign));
      expect((await read('names'))?.split(' ').sort()).toEqual(names);
    });

    it('lists in the order of UTF-8 bytes, across folders', async () => {
      // JavaScript's own order puts the last two the other way round.
      const ordered = ['t/B', 't/a-1', 't/a.1', 't/a/1', 't/a/2/x', 't/a0', 't/\uff5e', 't/\u{1f600}'];
      await putAll([...ordered.toReversed(), 's/1', 'u/1']);
      expect(await keys('t/')).toEqual(ordered);
      expect(await keys('')).toEqual(['s/1', ...ordered, 'u/1']);
    });

    it('lists by a prefix that ends anywhere, and after any key', async () => {
      await putAll(['log/001', 'log/002', 'log/010', 'log/sub/1', 'logs/1']);
      expect(await keys('log/00')).toEqual(['log/001', 'log/002']);
      expect(await keys('log')).toHaveLength(5);
      expect(await keys('log/', 'log/002')).toEqual(['log/010', 'log/sub/1']);
      expect(await keys('log/', 'log/0015')).toEqual(['log/002', 'log/010', 'log/sub/1']);
      expect(await keys('log', 'log/sub/0')).toEqual(['log/sub/1', 'logs/1']);
      expect(await keys('log/', 'm')).toEqual([]);
      expect(await keys('nothing/')).toEqual([]);
    });

    it('lists sizes, and times in milliseconds', async () => {
      await store.putIfAbsent('key', bytesOf('12345'));
      const [object] = await list('');
      expect(object.size).toBe(5);
      expect(Math.abs(object.modifiedAt - Date.now())).toBeLessThan(600_000);
    });

    it.runIf(isThorough)("lists and deletes more objects than one of S3's pages holds", async () => {
      const many = times(1005, (i) => `many/${`${i}`.padStart(4, '0')}`);
      for (let i = 0; i < many.length; i += 25) await putAll(many.slice(i, i + 25));
      expect(await keys('many/')).toEqual(many);
      await store.delete(many);
      expect(await keys('many/')).toEqual([]);
    });

    it('deletes the given keys alone, ignores missing ones, and frees them', async () => {
      await putAll(['a/1', 'a/2', 'b/1']);
      await store.delete([]);
      await store.delete(['a/1', 'b/1', 'never/was']);
      expect(await keys('')).toEqual(['a/2']);
      expect(await store.putIfAbsent('b/1', bytesOf('again'))).toBe(true);
    });
  });
}

import { beforeEach, expect, it, vi } from 'vitest';
import { ApiKeys } from '../../shared/auth/api-keys.ts';
import { newKeyText } from '../../shared/auth/key-text.ts';
import { FormatError, UnavailableError } from '../../shared/errors.ts';
import { accessLimits } from '../../shared/limits.ts';
import { encodeJson } from '../../shared/store/json-object.ts';
import { ManualClock } from '../support/manual-clock.ts';
import { MemoryStore } from '../support/memory-store.ts';

const KEYRING = 'keys/keyring.json';
const viewer = { name: 'a', role: 'viewer', createdBy: 'admin' } as const;

let clock: ManualClock;
let store: MemoryStore;
/** Two processes. */
let here: ApiKeys;
let there: ApiKeys;

const stored = () => JSON.parse(Buffer.from(store.objects.get(KEYRING).bytes).toString());

beforeEach(() => {
  clock = new ManualClock();
  store = new MemoryStore(clock);
  [here, there] = [0, 1].map(() => new ApiKeys(store, { clock, isShared: true }));
});

it('stores no secret, and takes neither the hash nor another secret for the key', async () => {
  const { key, text } = await here.create(viewer);
  expect(JSON.stringify(stored())).not.toContain(text.slice(-48));
  expect(await here.check(text)).toMatchObject({ id: key.id, role: 'viewer' });
  expect(await here.check(`lakelet_${key.id}_${key.sha256.slice(0, 48)}`)).toBeUndefined();
});

it('a new key works at once in a process that has just read the keys', async () => {
  await there.check(newKeyText().text);
  expect(await there.check((await here.create(viewer)).text)).toBeDefined();
});

it('a revoked key stops at once here, and elsewhere when the cache lapses', async () => {
  const { key, text } = await here.create(viewer);
  await Promise.all([here.check(text), there.check(text)]);
  await here.revoke(key.id);
  expect(await here.check(text)).toBeUndefined();
  clock.time += accessLimits.keyCacheMs;
  expect(await there.check(text)).toBeUndefined();
});

it('a slow read from before a revocation does not bring the key back', async () => {
  const { key, text } = await here.create(viewer);
  const before = await store.get(KEYRING);
  let finish: () => void;
  vi.spyOn(store, 'get').mockReturnValueOnce(new Promise((resolve) => (finish = () => resolve(before))));
  const slow = here.check(text);
  await here.revoke(key.id);
  finish();
  await slow;
  expect(await here.check(text)).toBeUndefined();
});

it('a key expires on time, with no read', async () => {
  const { text } = await here.create({ ...viewer, expiresAt: clock.time + 2000 });
  expect(await there.check(text)).toBeDefined();
  clock.time += 1000;
  await expect(there.check(text)).rejects.toMatchObject({ status: 401, code: 'expired_key' });
});

it.each([
  ['a good key', (text: string) => text, 1],
  ['made-up keys', () => newKeyText().text, 5],
  ['other text', () => 'lakelet_nonsense', 0],
])('5 seconds of %s cost few reads', async (_, present, reads) => {
  const { text } = await here.create(viewer);
  store.requests.length = 0;
  for (let step = 0; step < 50; step++, clock.time += 100)
    await Promise.all(Array.from({ length: 20 }, () => there.check(present(text))));
  expect(store.requests).toHaveLength(reads);
});

it('fails, and does not hammer the store, when the keys cannot be read again', async () => {
  const { text } = await here.create(viewer);
  await there.check(text);
  const get = vi.spyOn(store, 'get').mockRejectedValue(new UnavailableError('down'));
  clock.time += 1000;
  await expect(there.check(newKeyText().text)).rejects.toThrow('down');
  expect(await there.check(text)).toBeDefined();
  clock.time += accessLimits.keyCacheMs;
  for (let i = 0; i < 10; i++) await expect(there.check(text)).rejects.toThrow('down');
  expect(get).toHaveBeenCalledTimes(2);
});

it('loses no change when processes race', async () => {
  const { key } = await here.create(viewer);
  const making = Array.from({ length: 20 }, (_, i) => (i % 2 ? here : there).create(viewer));
  const [, ...made] = await Promise.all([there.revoke(key.id), ...making]);
  expect((await here.list()).map(({ id }) => id).sort()).toEqual(made.map(({ key }) => key.id).sort());
});

it('knows its own write when the store reports it as lost', async () => {
  await here.create(viewer);
  const put = store.putIfMatch.bind(store);
  vi.spyOn(store, 'putIfMatch').mockImplementation((...args) => put(...args).then(() => false));
  const { key } = await here.create(viewer);
  expect(await here.list()).toHaveLength(2);
  expect(await here.revoke(key.id)).toMatchObject({ id: key.id });
});

it('refuses a key past the limit, and still revokes', async () => {
  const { key } = await here.create({ ...viewer, name: 'x'.repeat(accessLimits.maxKeyringBytes - 250) });
  await expect(here.create(viewer)).rejects.toMatchObject({ status: 409, code: 'too_many_keys' });
  await here.revoke(key.id);
  await expect(here.create(viewer)).resolves.toBeDefined();
});

it("keeps a later version's fields, and refuses its format", async () => {
  const { key, text } = await here.create(viewer);
  store.set(KEYRING, encodeJson({ formatVersion: 1, later: 1, keys: [{ ...key, later: 2 }] }));
  await here.update(key.id, { name: 'b' });
  expect(stored()).toMatchObject({ later: 1, keys: [{ name: 'b', later: 2 }] });
  store.set(KEYRING, encodeJson({ ...stored(), formatVersion: 2 }));
  await expect(here.check(text)).rejects.toThrow(FormatError);
});

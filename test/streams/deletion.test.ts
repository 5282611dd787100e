import { describe, expect, it } from 'vitest';
import { fileSourceOf } from '../../shared/duckdb/file-source.ts';
import { UnavailableError } from '../../shared/errors.ts';
import { Ingestor } from '../../shared/ingest/ingestor.ts';
import { deletionLimits, upkeepLimits } from '../../shared/limits.ts';
import { silentMonitor } from '../../shared/monitor.ts';
import { planQuery } from '../../shared/query/plan-query.ts';
import { tableFolder } from '../../shared/streams/stream.ts';
import { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { Tables } from '../../shared/table/tables.ts';
import { createUpkeep } from '../../shared/upkeep/upkeep.ts';
import { record, writerScene } from '../writer/scene.ts';

/** `batchOf` is a warm ingest process, which hears of nothing that `api` does until its cache runs out. */
function scene() {
  const base = writerScene();
  const { store, clock } = base;
  const api = new StreamRegistry(store, clock);
  const catalog = {
    id: undefined,
    async register({ id }, isCurrent) {
      if (await isCurrent()) this.id = id;
    },
    async unregister(_name, ids) {
      if (ids.includes(this.id)) this.id = undefined;
    },
  };
  const errors = [];
  const monitor = { ...silentMonitor, error: (_message, { error }) => errors.push(error) };
  const rewriter = { buildCompanions: async () => new Map() };
  const upkeep = createUpkeep({
    store,
    clock,
    catalog,
    monitor,
    rewriter,
    tables: new Tables(store, { clock }),
  });
  return {
    ...base,
    api,
    catalog,
    errors,
    write: base.newWriter(catalog),
    batch: (body: string, values = {}) => base.batchOf([record(body, values)]),
    bodies: async () => (await base.select('SELECT body FROM rows ORDER BY 1')).flat(),
    keysOf: (stream) => [...store.objects.keys()].filter((key) => key.startsWith(tableFolder(stream))),
    /** Deletes the stream, and returns what it was. */
    async remove() {
      const stream = await api.current('logs');
      clock.time++;
      await api.delete(stream);
      clock.time++;
      return stream;
    },
    async passAfter(ms: number) {
      clock.time += ms;
      await upkeep.runAll(new AbortController().signal);
    },
    /** Runs `meanwhile` once, just before the first call of a store's method on a key that matches. */
    before(method: string, pattern: RegExp, meanwhile: () => unknown) {
      const original = store[method];
      store[method] = async (key, ...rest) => {
        if (pattern.test(String(key))) {
          store[method] = original;
          await meanwhile();
        }
        return original.call(store, key, ...rest);
      };
    },
  };
}

describe('batches', () => {
  it('from before a deletion vanish, and do not bring the stream back', async () => {
    const { api, batch, write, remove, keysOf } = scene();
    const queued = await batch('before');
    const old = await remove();
    expect(await write(queued)).toEqual([]);
    expect(await api.list()).toEqual([]);
    expect(keysOf(old)).toEqual([]);
  });

  it.each(['missing', 'undecided', 'logs'])(
    'from a stale process reach a stream that is now %s',
    async (now) => {
      const { api, batch, write, remove, bodies, clock, catalog } = scene();
      await write(await batch('stored'));
      const before = await batch('before');
      await remove();
      if (now !== 'missing') await api.create('logs', now === 'logs' ? now : undefined, {});
      const after = await batch('after');
      expect(await write(before, after)).toEqual([]);
      await write(after);
      clock.time += 60_000;
      // The sender's retry, which by now is addressed to the new stream.
      await write(await batch('after'));
      expect(await bodies()).toEqual(['after']);
      expect(catalog.id).toBe((await api.current('logs')).id);
    },
  );

  it('go by when they arrived, whatever their sender says of its first attempt', async () => {
    const { store, clock, write, remove, bodies } = scene();
    const sent = [];
    const queue = { send: async (payload) => void sent.push(payload) };
    const ingestor = new Ingestor({ streams: new StreamRegistry(store, clock), queue, clock });
    const send = (key: string, offsetMs: number) =>
      ingestor.acceptOtlp({
        ...{ stream: 'logs', signal: 'logs', encoding: 'json' },
        body: Buffer.from(JSON.stringify({ resourceLogs: [{ scopeLogs: [{ logRecords: [record(key)] }] }] })),
        idempotency: { key, firstSentAt: clock.now() + offsetMs },
      });
    await send('before', 3_600_000);
    await remove();
    await send('after', -3_600_000);
    await write(...sent);
    expect(await bodies()).toEqual(['after']);
  });

  it('keep every value in a stream that now holds another kind', async () => {
    const { api, batch, write, remove, select } = scene();
    await batch('before');
    await remove();
    await api.create('logs', 'json', {});
    expect(await write(await batch('the body', { body: 'a key' }))).toEqual([]);
    expect(await select('SELECT logs_body, body FROM rows')).toEqual([['the body', 'a key']]);
  });

  it('that were moved once vanish with a second deletion', async () => {
    const { api, batch, write, remove } = scene();
    await batch('first');
    await remove();
    const between = await batch('between');
    await write(between);
    await remove();
    expect(await write(between)).toEqual([]);
    expect(await api.list()).toEqual([]);
  });

  it('stay queued while the record cannot be read', async () => {
    const { batch, write, before, bodies } = scene();
    const payload = await batch('a');
    before('get', /^streams/, () => Promise.reject(new UnavailableError('down')));
    expect(await write(payload)).toHaveLength(1);
    await write(payload);
    expect(await bodies()).toEqual(['a']);
  });
});

it('a warm process never queries the table of a deleted stream', async () => {
  const { api, batch, write, remove, store, clock } = scene();
  await write(await batch('old'));
  const lake = {
    files: fileSourceOf(store),
    streams: new StreamRegistry(store, clock),
    tables: new Tables(store, { clock }),
  };
  const request = { sql: 'SELECT body FROM logs', now: 0, maxRows: 1, maxBytes: 1000 };
  const files = async () => (await planQuery(lake, { mayUse: () => true }, request)).fileSizes.size;
  expect(await files()).toBe(1);
  await remove();
  await expect(files()).rejects.toMatchObject({ code: 'unknown_stream' });
  await api.create('logs', 'logs', {});
  expect(await files()).toBe(0);
});

it('a deletion that comes twice spares the next stream of the name', async () => {
  const { api, batch, remove } = scene();
  await batch('a');
  const old = await remove();
  const next = await api.create('logs', 'logs', {});
  await api.delete(old);
  expect(await api.current('logs')).toEqual(next);
});

describe('the catalog', () => {
  it('is not pointed back by a writer that was under way', async () => {
    const { api, batch, newWriter, write, remove, before, catalog } = scene();
    const late = await batch('late');
    before('putIfAbsent', /_delta_log/, async () => {
      await remove();
      await newWriter(catalog)(await batch('new'));
    });
    expect(await write(late)).toEqual([]);
    expect(catalog.id).toBe((await api.current('logs')).id);
  });

  it('loses a deleted stream at the next pass, and is mended if that hit its successor', async () => {
    const { api, batch, write, remove, passAfter, catalog } = scene();
    await write(await batch('old'));
    await remove();
    await passAfter(0);
    expect(catalog.id).toBeUndefined();
    await write(await batch('new'));
    await passAfter(0);
    catalog.id = undefined;
    await passAfter(0);
    expect(catalog.id).toBe((await api.current('logs')).id);
  });
});

describe('upkeep', () => {
  const { fileGraceMs } = upkeepLimits;

  it('removes the files after the grace period, and none of the next stream', async () => {
    const { batch, write, remove, passAfter, keysOf, bodies, errors } = scene();
    await write(await batch('old'));
    const old = await remove();
    await write(await batch('new'));
    const keys = keysOf(old);
    await passAfter(fileGraceMs - 1000);
    expect(keysOf(old)).toEqual(keys);
    await passAfter(1000);
    expect(keysOf(old)).toEqual([]);
    expect(await bodies()).toEqual(['new']);
    expect(errors).toEqual([]);
  });

  it('removes what a writer adds after sleeping for weeks, and forgets the table in the end', async () => {
    const { api, batch, write, remove, passAfter, keysOf, before } = scene();
    await write(await batch('old'));
    const old = await api.current('logs');
    before('putIfAbsent', /\.parquet$/, async () => {
      await remove();
      for (const _ of [1, 2]) await passAfter(300 * fileGraceMs);
      expect(keysOf(old)).toEqual([]);
    });
    await write(await batch('late'));
    expect(keysOf(old)).not.toEqual([]);
    for (let sweep = 0; sweep <= deletionLimits.emptySweepsToForget; sweep++) {
      expect((await api.record('logs')).droppedTables).toHaveLength(1);
      await passAfter(fileGraceMs);
      expect(keysOf(old)).toEqual([]);
    }
    expect((await api.record('logs')).droppedTables).toEqual([]);
  });

  it.each([
    ['delete', /^tables/],
    ['putIfMatch', /^streams/],
  ])('finishes at the next pass when a %s fails', async (method, pattern) => {
    const { api, batch, write, remove, passAfter, keysOf, before, errors } = scene();
    await write(await batch('old'));
    const old = await remove();
    before(method, pattern, () => Promise.reject(new UnavailableError('down')));
    await passAfter(fileGraceMs);
    expect(errors).toHaveLength(1);
    await passAfter(0);
    expect(keysOf(old)).toEqual([]);
    expect((await api.record('logs')).droppedTables[0].sweptAt).toBeDefined();
  });

  it('removes the files even while the catalog fails', async () => {
    const { batch, write, remove, passAfter, keysOf, catalog } = scene();
    await write(await batch('old'));
    const old = await remove();
    catalog.unregister = () => Promise.reject(new UnavailableError('down'));
    await passAfter(fileGraceMs);
    expect(keysOf(old)).toEqual([]);
  });
});

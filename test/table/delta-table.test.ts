import { describe, expect, it } from 'vitest';
import { FormatError, UnavailableError } from '../../shared/errors.ts';
import { ingestLimits, tableLimits, upkeepLimits } from '../../shared/limits.ts';
import { tableFolder } from '../../shared/streams/stream.ts';
import { initialSchema } from '../../shared/table/built-in-columns.ts';
import { actionsOf, encodeCommit } from '../../shared/table/commit-file.ts';
import { checkpointKey, commitKey, pointerKey } from '../../shared/table/log-keys.ts';
import { Tables } from '../../shared/table/tables.ts';
import { ManualClock } from '../support/manual-clock.ts';
import { MemoryStore } from '../support/memory-store.ts';

const stream = { name: 'logs', id: 'abcd1234', signal: 'logs' } as const;
const folder = tableFolder(stream);
const { commitsPerCheckpoint } = tableLimits;

async function scene() {
  const clock = new ManualClock();
  const store = new MemoryStore(clock);
  const open = () => new Tables(store, { clock }).of(stream);
  const file = (name: string) => ({
    path: `p_date=2026-01-15/${name}.parquet`,
    partitionValues: { p_date: '2026-01-15' },
    size: 1,
    modifiedAt: clock.now(),
    stats: '{"numRecords":1}',
  });
  const write = (name: string) => ({
    operation: 'WRITE',
    dataChange: true,
    add: [file(name)],
    batches: [{ id: name, acceptedAt: clock.now() }],
  });
  const table = open();
  await table.commit(() => ({ operation: 'CREATE TABLE', dataChange: false, schema: initialSchema('logs') }));
  const append = async (count: number, prefix = 'f', to = table) => {
    for (let index = 0; index < count; index++) await to.commit(() => write(`${prefix}${index}`));
  };
  return { clock, store, open, file, write, table, append };
}

describe('commits', () => {
  it('shows the built-in columns before the first commit', async () => {
    const snapshot = await new Tables(new MemoryStore()).of(stream).refresh();
    expect(snapshot).toMatchObject({ version: -1, schema: initialSchema('logs') });
  });

  it('gives racing writers a version each, with no gap', async () => {
    const { open, append } = await scene();
    await Promise.all(['a', 'b', 'c', 'd'].map((prefix) => append(15, prefix, open())));
    const snapshot = await open().refresh();
    expect([snapshot.version, snapshot.files.size]).toEqual([60, 60]);
  });

  it('leaves a snapshot as it was when the table moves on', async () => {
    const { table, append } = await scene();
    const before = await table.refresh();
    await append(1);
    expect([before.files.size, (await table.refresh()).files.size]).toEqual([0, 1]);
  });

  it('recognises its own commit when a retry is refused', async () => {
    const { store, table, append } = await scene();
    const put = store.putIfAbsent.bind(store);
    store.putIfAbsent = async (key, bytes) => (await put(key, bytes)) && put(key, bytes);
    await append(1);
    expect((await table.refresh()).version).toBe(1);
  });

  it('refuses a file that clean-up may already take for an orphan', async () => {
    const { clock, table, write } = await scene();
    const change = write('slow');
    clock.time += upkeepLimits.fileGraceMs;
    await expect(table.commit(() => change)).rejects.toThrow(UnavailableError);
  });

  it('does not reuse a version that clean-up freed while it slept', async () => {
    const { clock, store, open, table, append } = await scene();
    await append(commitsPerCheckpoint, 'other', open());
    await store.delete(
      Array.from({ length: commitsPerCheckpoint - 1 }, (_, version) => commitKey(folder, version)),
    );
    clock.time += upkeepLimits.logRetentionMs;
    await append(1, 'late');
    expect((await table.refresh()).version).toBe(commitsPerCheckpoint + 1);
    expect((await open().refresh()).files.size).toBe(commitsPerCheckpoint + 1);
  });
});

describe('checkpoints', () => {
  it('hold the same table as the commits do', async () => {
    const { open, table, file, append } = await scene();
    const odd = { ...file('50% + a&b=é #?'), partitionValues: { p_date: null }, tags: { tier: 'cold' } };
    const key = { scope: 'resource', path: ['a"b', ''], name: 'resource_a_b_' } as const;
    const base = initialSchema('logs');
    const schema = {
      ...base,
      columns: [...base.columns, { name: 'resource_a_b_', type: 'int', key } as const],
    };
    await append(2);
    await table.commit(() => ({
      operation: 'TEST',
      dataChange: true,
      schema,
      add: [odd],
      remove: [file('f0')],
    }));
    const fromCommits = await open().refresh();
    await table.checkpoint();
    expect(await open().refresh()).toEqual(fromCommits);
    expect(fromCommits.schema).toEqual(schema);
    expect([...fromCommits.files.values()]).toEqual([file('f1'), odd]);
    expect([...fromCommits.tombstones.keys()]).toEqual([file('f0').path]);
  });

  it('are tried again after a failure, which does not fail the commit', async () => {
    const { store, append } = await scene();
    const put = store.putIfAbsent.bind(store);
    store.putIfAbsent = (key, bytes) =>
      key.endsWith('.parquet') ? Promise.reject(new UnavailableError()) : put(key, bytes);
    await append(commitsPerCheckpoint);
    expect(store.objects.has(pointerKey(folder))).toBe(false);
    store.putIfAbsent = put;
    await append(1, 'next');
    expect(store.objects.has(checkpointKey(folder, commitsPerCheckpoint + 1))).toBe(true);
  });

  it('never move the pointer back', async () => {
    const { store, open, table, append } = await scene();
    await append(3);
    const ahead = open();
    await append(3, 'g', ahead);
    await ahead.checkpoint();
    await table.checkpoint();
    expect(JSON.parse(Buffer.from(store.objects.get(pointerKey(folder))?.bytes ?? []).toString())).toEqual({
      version: 6,
      size: 8,
    });
  });
});

describe('batch ids', () => {
  it('are remembered behind a checkpoint, within the retry window only', async () => {
    const { clock, open, append } = await scene();
    const { retryWindowMs } = ingestLimits;
    const acceptedAt = clock.now();
    await append(2 * commitsPerCheckpoint);
    const cases = [
      { id: 'f0', acceptedAt, retryWindowMs: 0 },
      { id: 'f1', acceptedAt: acceptedAt + retryWindowMs, retryWindowMs },
      { id: 'f2', acceptedAt: acceptedAt - retryWindowMs, retryWindowMs },
      { id: `f${2 * commitsPerCheckpoint - 1}`, acceptedAt, retryWindowMs },
      { id: 'f3', acceptedAt: acceptedAt + retryWindowMs + 1, retryWindowMs },
      { id: 'never', acceptedAt, retryWindowMs },
    ];
    const cold = open();
    await cold.refresh();
    expect(await cold.committedAmong(cases)).toEqual(new Set(cases.slice(0, 4)));
  });

  it('are found by a writer that read the ledger before another added to it', async () => {
    const { clock, open, table, append } = await scene();
    await append(commitsPerCheckpoint);
    const batch = { id: 'later0', acceptedAt: clock.now(), retryWindowMs: 0 };
    expect((await table.committedAmong([batch])).size).toBe(0);
    await append(3 * commitsPerCheckpoint, 'later', open());
    await table.refresh();
    expect((await table.committedAmong([batch])).size).toBe(1);
  });
});

describe('a damaged log', () => {
  it.each([
    ['a cut-off commit', commitKey(folder, commitsPerCheckpoint), '{"add":{"pa'],
    ['an empty commit', commitKey(folder, commitsPerCheckpoint), ''],
    [
      'a later protocol',
      commitKey(folder, commitsPerCheckpoint),
      '{"protocol":{"minReaderVersion":3,"minWriterVersion":7}}',
    ],
    ['a cut-off checkpoint', checkpointKey(folder, commitsPerCheckpoint - 1), 'PAR1'],
    ['an empty pointer', pointerKey(folder), ''],
  ])('is an error that names the file: %s', async (_, key, text) => {
    const { store, open, append } = await scene();
    await append(commitsPerCheckpoint);
    store.set(key, Buffer.from(text));
    await expect(open().refresh()).rejects.toMatchObject({
      name: 'FormatError',
      message: expect.stringContaining(key),
    });
  });

  it('is not taken for a new table when its start and its pointer are gone', async () => {
    const { store, open, append } = await scene();
    await append(commitsPerCheckpoint);
    await store.delete([pointerKey(folder), commitKey(folder, 0)]);
    await expect(open().refresh()).rejects.toThrow(FormatError);
  });
});

describe('cost', () => {
  it('is one request to learn that nothing changed, and two to commit', async () => {
    const { store, table, append } = await scene();
    store.requests.length = 0;
    await table.refresh();
    expect(store.requests).toHaveLength(1);
    await append(1);
    expect(store.requests).toHaveLength(3);
  });

  it('is bounded with 100,000 commits behind the table, for a query and for a writer', async () => {
    const { clock, store, open, file, write, table, append } = await scene();
    const stale = open();
    await stale.refresh();
    // The history is laid down as its files, since committing it one by one would take minutes.
    const metaData = actionsOf(
      { operation: '', dataChange: false, schema: initialSchema('logs') },
      undefined,
      0,
    )[2]?.metaData;
    const firstBatch = {
      id: 'h1',
      acceptedAt: clock.now() + 1000,
      retryWindowMs: ingestLimits.retryWindowMs,
    };
    for (let version = 1; version <= 100_000; version++) {
      clock.time += 1000;
      const change = {
        ...write(`h${version}`),
        dataChange: false,
        remove: version > 500 ? [file(`h${version - 500}`)] : [],
      };
      store.set(
        commitKey(folder, version),
        encodeCommit(actionsOf(change, metaData ?? undefined, clock.now())),
      );
      if (version % 10_000 > 0) continue;
      await table.refresh();
      await table.checkpoint();
    }
    await append(commitsPerCheckpoint - 1);
    const requestsOf = async (work: () => Promise<unknown>) => {
      store.requests.length = 0;
      await work();
      return store.requests.length;
    };

    const reader = open();
    expect(await requestsOf(() => reader.refresh())).toBeLessThanOrEqual(25);
    expect((await reader.refresh()).version).toBe(100_000 + commitsPerCheckpoint - 1);
    expect(await requestsOf(() => stale.refresh())).toBeLessThanOrEqual(25);
    const writer = open();
    const coldWrite = async () => {
      await writer.refresh();
      expect((await writer.committedAmong([firstBatch])).size).toBe(1);
      await writer.commit(() => write('new'));
    };
    // This commit is the one that also writes the next checkpoint.
    expect(await requestsOf(coldWrite)).toBeLessThanOrEqual(40);
  });
});

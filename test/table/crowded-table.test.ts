import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { crowdLimits, tableLimits } from '../../shared/limits.ts';
import { tableFolder } from '../../shared/streams/stream.ts';
import { BatchLedger, BatchSet } from '../../shared/table/batch-ledger.ts';
import { initialSchema } from '../../shared/table/built-in-columns.ts';
import { digestOf, encodePart, LedgerPart } from '../../shared/table/ledger-part.ts';
import { partitioningOf, StagedAppends } from '../../shared/table/staged-appends.ts';
import { Tables } from '../../shared/table/tables.ts';
import { ManualClock } from '../support/manual-clock.ts';
import { MemoryStore } from '../support/memory-store.ts';

const stream = { name: 'logs', id: 'abcd1234', signal: 'logs' } as const;
const folder = tableFolder(stream);
const schema = initialSchema('logs');

async function scene() {
  const clock = new ManualClock();
  const store = new MemoryStore(clock);
  const open = () => new Tables(store, { clock }).of(stream);
  await open().commit(() => ({ operation: 'CREATE TABLE', dataChange: false, schema }));
  const acceptedAt = clock.now();
  const appendOf = (name: string, ids = [name]) => ({
    schema,
    files: [{ path: name, partitionValues: { p_date: null }, size: 1, modifiedAt: acceptedAt, stats: '{}' }],
    batches: ids.map((id) => ({ id, acceptedAt, retryWindowMs: 0 })),
  });
  /** As a writer would that then crashed. */
  const stage = (name: string, ids?: string[], partitioning = partitioningOf(schema)) => {
    const { files, batches } = appendOf(name, ids);
    return new StagedAppends(store, folder).put({ partitioning, files, batches }, name, clock.time++);
  };
  const paths = async () => [...(await open().refresh()).files.keys()].sort();
  return { clock, store, open, appendOf, stage, paths };
}

describe('staged appends', () => {
  Object.assign(crowdLimits, { racesBeforeStaging: 0 });

  it('go into one commit, but for those that would repeat a batch, lie in other partitions or are damaged', async () => {
    const { store, open, appendOf, stage, paths } = await scene();
    await open().appender.append(appendOf('earlier'));
    await stage('good', ['g1', 'g2']);
    await stage('repeats the table', ['new', 'earlier']);
    await stage('repeats a neighbour', ['g2']);
    await stage('repeats the leader', ['own']);
    await stage('repartitioned', undefined, '[["os","record"]]');
    store.set((await stage('damaged')).key, Buffer.from('{'));
    await stage('good too');

    expect(await open().appender.append(appendOf('own'))).toBe(true);
    expect(await paths()).toEqual(['earlier', 'good', 'good too', 'own']);
    expect((await open().refresh()).version).toBe(2);
  });

  it('tell each writer whether it was their files that got in', async () => {
    const { open, appendOf, paths } = await scene();
    const appends = [appendOf('a', ['same']), appendOf('b', ['same']), appendOf('c')];
    const outcomes = await Promise.all(appends.map((append) => open().appender.append(append)));
    expect(await paths()).toEqual(['a', 'b', 'c'].filter((_, index) => outcomes[index]));
    expect(outcomes.filter(Boolean)).toHaveLength(2);
  });
});

describe('checkpoints of a busy table', () => {
  it('are not started again by each commit while one is being written', async () => {
    const { store, open, appendOf } = await scene();
    const commit = (name: string) =>
      open().commit(() => ({ operation: 'WRITE', dataChange: true, add: appendOf(name).files }));
    for (let version = 1; version < tableLimits.commitsPerCheckpoint - 1; version++)
      await commit(`f${version}`);
    const put = store.putIfAbsent.bind(store);
    let started = 0;
    store.putIfAbsent = async (key, bytes) => {
      if (key.endsWith('.parquet') && ++started === 1) for (const name of 'abc') await commit(name);
      return put(key, bytes);
    };
    await commit('due');
    expect(started).toBe(1);
  });

  it('cost the ledger and its readers only the new ids', async () => {
    const store = new MemoryStore();
    const [writer, reader] = [new BatchLedger(store, folder), new BatchLedger(store, folder)];
    const batchesOf = (checkpoint: number) =>
      Array.from({ length: 1000 }, (_, index) => ({
        id: `${checkpoint}/${index}`,
        acceptedAt: 0,
        retryWindowMs: 0,
      }));
    for (let checkpoint = 0; checkpoint < 10; checkpoint++) {
      await writer.record(batchesOf(checkpoint));
      store.requests.length = 0;
      const asked = [...batchesOf(0), ...batchesOf(checkpoint), ...batchesOf(checkpoint + 1)];
      expect(await reader.find(asked, checkpoint)).toHaveLength(2000);
      const bytesRead = store.requests.reduce((sum, { key }) => sum + store.objects.get(key).bytes.length, 0);
      expect(bytesRead).toBeLessThan(25_000);
    }
  });
});

describe('a part of the ledger', () => {
  const keyOf = (bytes: Uint8Array) => `part-${digestOf(bytes).toString('hex')}`;

  it('answers as a set of the same batches does', () => {
    const batch = fc.record({
      id: fc.constantFrom(...'abcdefgh'),
      acceptedAt: fc.nat(30),
      retryWindowMs: fc.nat(3),
    });
    const property = fc.property(fc.array(batch), batch, (batches, asked) => {
      const bytes = encodePart(batches);
      const found = new LedgerPart(keyOf(bytes), bytes).has(digestOf(asked.id), asked);
      expect(found).toBe(new BatchSet(batches).has(asked));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it('is an error when it is damaged or missing', () => {
    const bytes = encodePart([{ id: 'a', acceptedAt: 1 }]);
    expect(() => new LedgerPart(keyOf(bytes), bytes.subarray(1))).toThrow('is damaged');
    expect(() => new LedgerPart(keyOf(bytes), undefined)).toThrow('is missing');
  });
});

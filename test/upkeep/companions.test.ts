import { expect, it, vi } from 'vitest';
import { companionOf, companionsOf, dataFileKeyOf } from '../../shared/companions/companion-tags.ts';
import { indexCompanions } from '../../shared/indexes/index-companions.ts';
import { wordIndex } from '../../shared/indexes/index-kinds.ts';
import { upkeepLimits } from '../../shared/limits.ts';
import { retag } from '../../shared/upkeep/retag.ts';
import { QueriedLake } from '../indexes/lake.ts';
import { DAY, interruptAfter, MINUTE } from './lake.ts';

const { fileGraceMs, maxFreshWaitMs, sweepIntervalMs } = upkeepLimits;

/** Two lone files, which upkeep has indexed. */
async function indexedLake() {
  const lake = new QueriedLake();
  await lake.logFiles([['apples', 'secret'], ['pears']]);
  await lake.pass(maxFreshWaitMs);
  return lake;
}

/** The store has exactly the companions that the log names, and every file has its words indexed. */
async function expectInStep(lake: QueriedLake) {
  const { folder } = await lake.table();
  const files = await lake.files();
  const stored = lake.keys(/_companions/).map((key) => [key, lake.store.objects.get(key).bytes.length]);
  expect(stored).toEqual(
    files
      .flatMap(companionsOf)
      .map(({ path, size }) => [folder + path, size])
      .sort(),
  );
  expect(files.filter((file) => !companionOf(file, wordIndex))).toEqual([]);
  expect(lake.errors).toEqual([]);
}

it('gives a lone file its companions without a rewrite, once it has lain a while', async () => {
  const lake = new QueriedLake();
  await lake.logFiles([['apples'], ['pears']]);
  const dataKeys = lake.keys(/p_date=/);
  await lake.pass(maxFreshWaitMs - 1);
  expect(lake.keys(/_companions/)).toEqual([]);

  await lake.pass(1);
  await expectInStep(lake);
  expect(lake.keys(/p_date=/)).toEqual(dataKeys);
  expect([...new Set(lake.keys(/_companions/).map(dataFileKeyOf))]).toEqual(dataKeys);
});

it('commits a merged file with its companions, and removes those of its inputs with them', async () => {
  const lake = await indexedLake();
  await lake.logFiles([['plums']]);
  const backfill = vi.spyOn(lake.rewriter, 'buildCompanions');
  await lake.compact();
  expect(await lake.search("body LIKE '%plums%'")).toEqual({ bodies: ['plums'], files: 1 });

  await lake.pass(fileGraceMs);
  await expectInStep(lake);
  expect(backfill).not.toHaveBeenCalled();
});

it('leaves no trace of a deleted row, nor of an expired one', async () => {
  const lake = await indexedLake();
  await lake.delete({ where: "body = 'secret'" });
  await lake.streams.updateSettings('logs', { retentionDays: 1 });
  await lake.pass();
  await lake.pass(fileGraceMs);

  await expectInStep(lake);
  expect(await lake.bodies()).toEqual(['apples']);
  expect(await lake.search("body LIKE '%secret%'")).toEqual({ bodies: [], files: 0 });
});

it('brings no file back that was deleted while its companions were built', async () => {
  const lake = new QueriedLake();
  await lake.logFiles([['apples', 'secret']]);
  interruptAfter(lake.rewriter, 'buildCompanions', () => lake.delete({ where: "body = 'secret'" }));
  await lake.pass(maxFreshWaitMs);
  await lake.pass(fileGraceMs);

  expect(await lake.bodies()).toEqual(['apples']);
  await expectInStep(lake);
});

it.each([
  ['missing', () => undefined],
  ['cut short', (bytes) => bytes.subarray(1)],
  ['zeroed', (bytes) => new Uint8Array(bytes.length)],
])('loses no row to an index that is %s', async (_, damage) => {
  const lake = await indexedLake();
  for (const key of lake.keys(/\.words\./)) {
    const bytes = damage(lake.store.objects.get(key).bytes);
    if (bytes) lake.store.set(key, bytes);
    else lake.store.objects.delete(key);
  }
  expect(await lake.search("body LIKE '%pears%'")).toEqual({ bodies: ['pears'], files: 2 });
});

it('makes a lost companion again, and deletes a stray one', async () => {
  const lake = await indexedLake();
  const [lost, cut] = lake.keys(/\.words\./);
  lake.store.objects.delete(lost);
  lake.store.set(cut, Buffer.from('junk'));
  lake.store.set(lost.replace(/[^/]+$/, 'stray.parquet.words.v1'), Buffer.from('junk'));
  await lake.pass(sweepIntervalMs);
  await lake.pass(MINUTE);

  await expectInStep(lake);
  expect(await lake.search("body LIKE '%pears%'")).toEqual({ bodies: ['pears'], files: 1 });
});

it('replaces an older version, and neither reads nor replaces a later one', async () => {
  const lake = await indexedLake();
  const [older, later] = await lake.files();
  const tag = 'lakelet.companion.words';
  const changes = new Map([
    [older.path, { [tag]: '0:512' }],
    [later.path, { [tag]: '99:512' }],
  ]);
  await retag(await lake.table(), 'TEST', changes);
  await lake.pass(MINUTE);

  expect((await lake.files()).map(({ tags }) => tags[tag])).toEqual([older.tags[tag], '99:512']);
  expect(await lake.search("body LIKE '%plums%'")).toEqual({ bodies: [], files: 1 });
});

it('merges files though a companion cannot be built, and reports that until it can', async () => {
  const lake = new QueriedLake();
  await lake.logMany(8);
  const build = vi.spyOn(indexCompanions[1], 'build').mockRejectedValue(new TypeError('a bug'));
  await lake.pass();
  await lake.pass(MINUTE).finally(() => build.mockRestore());
  expect(await lake.files()).toHaveLength(1);
  expect(lake.errors).toContain('a bug');

  lake.logged.length = 0;
  await lake.pass(DAY);
  await expectInStep(lake);
});

it('indexes the files around one that is lost', async () => {
  const lake = new QueriedLake();
  await lake.logFiles([['apples'], ['pears'], ['plums']]);
  const [, { key }] = await lake.files();
  lake.store.objects.delete(key);
  await lake.pass(maxFreshWaitMs);

  expect(lake.errors).toEqual([`The data file ${key} is damaged or missing.`]);
  expect(lake.keys(/\.words\./)).toHaveLength(2);
});

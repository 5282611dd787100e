import { randomBytes } from 'node:crypto';
import { describe, expect, it, vi } from 'vitest';
import { upkeepLimits } from '../../shared/limits.ts';
import { fileTags } from '../../shared/upkeep/file-facts.ts';
import { DAY, HOUR, Lake, MINUTE } from './lake.ts';

describe('retention', () => {
  it('keeps everything by default', async () => {
    const lake = new Lake();
    await lake.log([{ body: 'old', at: Date.UTC(1999, 0) }]);
    await lake.pass(3650 * DAY);

    expect(await lake.bodies()).toEqual(['old']);
  });

  it('removes a file when its newest row is past the period, and then deletes its bytes', async () => {
    const lake = new Lake();
    const now = lake.clock.now();
    await lake.log([{ body: 'expired', at: now - 7 * DAY - 1 }]);
    await lake.log([
      { body: 'held back', at: now - 7 * DAY - HOUR },
      { body: 'on the line', at: now - 7 * DAY },
      { body: 'new', at: now },
    ]);
    await lake.log([{ body: 'elsewhere', at: now - 8 * DAY }], 'other');
    await lake.streams.updateSettings('logs', { retentionDays: 7 });

    await lake.pass();
    expect(await lake.bodies()).toEqual(['held back', 'new', 'on the line']);
    await lake.pass(1);
    expect(await lake.bodies()).toEqual(['new']);
    await lake.pass(upkeepLimits.fileGraceMs);
    expect(lake.keys(/logs-.*p_date/)).toHaveLength(1);
    expect(await lake.bodies('other')).toEqual(['elsewhere']);
  });

  it('is applied by compaction on demand, as soon as it is set', async () => {
    const lake = new Lake();
    await lake.log(['new', { body: 'old', at: lake.clock.now() - 2 * DAY }]);
    await lake.compact();
    await lake.streams.updateSettings('logs', { retentionDays: 1 });

    expect(await lake.compact()).toMatchObject({ rows_expired: 1 });
    expect(await lake.bodies()).toEqual(['new']);
  });
});

describe('tiering', () => {
  const largeBody = () => randomBytes(2 * upkeepLimits.minTieredBytes).toString('base64');

  async function lakeWithTiering(settings = {}) {
    const lake = new Lake();
    const setStorageClass = vi.fn(async () => {});
    Object.assign(lake.store, { setStorageClass });
    await lake.log([largeBody()]);
    await lake.compact();
    await lake.streams.updateSettings('logs', {
      tiering: { afterDays: 10, storageClass: 'GLACIER_IR' },
      ...settings,
    });
    return { lake, setStorageClass, file: (await lake.files())[0] };
  }

  it('moves a file once, when its rows are old enough, and compaction then leaves it alone', async () => {
    const { lake, setStorageClass, file } = await lakeWithTiering();
    await lake.log([{ body: 'too small to pay', at: lake.clock.now() - DAY }]);
    await lake.pass(10 * DAY - MINUTE);
    expect(setStorageClass).not.toHaveBeenCalled();

    await lake.pass(MINUTE);
    await lake.log([{ body: 'late', at: file.modifiedAt }]);
    await lake.compact();
    await lake.pass(DAY);
    expect(setStorageClass.mock.calls).toEqual([[file.key, 'GLACIER_IR']]);
    expect(await lake.files()).toContainEqual({
      ...file,
      tags: { ...file.tags, [fileTags.storageClass]: 'GLACIER_IR' },
    });
    expect(await lake.bodies()).toHaveLength(3);
  });

  it('waits until backfilled files have been merged', async () => {
    const { lake, setStorageClass } = await lakeWithTiering();
    for (let i = 0; i < 2; i++) await lake.log([{ body: largeBody(), at: Date.UTC(2020, 0) }]);
    for (let pass = 0; pass < 3; pass++) await lake.pass(HOUR);
    const merged = (await lake.files()).filter(({ path }) => path.includes('2020'));

    expect(merged).toHaveLength(1);
    expect(setStorageClass.mock.calls).toEqual([[merged[0].key, 'GLACIER_IR']]);
  });

  it.each([
    { retentionDays: 99, moves: 0 },
    { retentionDays: 101, moves: 1 },
  ])("moves only what outlives the class's minimum stay: %o", async ({ retentionDays, moves }) => {
    const { lake, setStorageClass } = await lakeWithTiering({ retentionDays });
    await lake.pass(10 * DAY);

    expect(setStorageClass).toHaveBeenCalledTimes(moves);
  });

  it('does not bring back a file that is deleted during its move', async () => {
    const { lake, setStorageClass } = await lakeWithTiering();
    setStorageClass.mockImplementation(() => lake.delete({ where: 'true' }));
    await lake.pass(10 * DAY);

    expect(setStorageClass).toHaveBeenCalledOnce();
    expect(await lake.files()).toEqual([]);
  });
});

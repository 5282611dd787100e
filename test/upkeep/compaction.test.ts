import { readdirSync } from 'node:fs';
import { parquetMetadata } from 'hyparquet';
import { describe, expect, it, vi } from 'vitest';
import { FormatError } from '../../shared/errors.ts';
import { tableLimits } from '../../shared/limits.ts';
import { commitKey } from '../../shared/table/log-keys.ts';
import { parseStatistics } from '../../shared/table/statistics.ts';
import { fileTags } from '../../shared/upkeep/file-facts.ts';
import { DAY, HOUR, interruptAfter, keyValues, Lake, MINUTE, noAbort } from './lake.ts';

const byTime = (rows) => rows.toSorted((a, b) => Number(a.p_time_ns - b.p_time_ns));

function footerOf(lake: Lake, key: string) {
  return parquetMetadata(lake.store.objects.get(key).bytes.slice().buffer);
}

function gauge(lake: Lake, values: unknown[]) {
  const dataPoints = values.map((asDouble, i) => ({
    timeUnixNano: `${lake.clock.now() + i}000000`,
    asDouble,
  }));
  lake.clock.time += values.length;
  return { resourceMetrics: [{ scopeMetrics: [{ metrics: [{ name: 'm', gauge: { dataPoints } }] }] }] };
}

describe('the output', () => {
  it('keeps every value of every type, whichever columns each input has', async () => {
    const lake = new Lake();
    const values = [
      ...['', 'a\0b', '😀\uffff', "'; --", 'x'.repeat(100_000)].map((stringValue) => ({ stringValue })),
      ...['9223372036854775807', '-9223372036854775808', '0'].map((intValue) => ({ intValue })),
      ...['NaN', 'Infinity', '-Infinity', 5e-324, 0.1].map((doubleValue) => ({ doubleValue })),
      { boolValue: false },
      { bytesValue: '/wCA' },
      { bytesValue: '' },
      { arrayValue: { values: [{ intValue: '1' }] } },
      {},
    ];
    for (const [i, value] of values.entries()) {
      // Two keys that DuckDB has columns of its own for.
      const attributes = { value, [`only${i}`]: value, filename: value, file_index: value };
      await lake.log([{ body: `${i}`, at: lake.clock.now() - i, attributes }]);
    }
    const before = await lake.rows();

    expect(await lake.compact()).toMatchObject({ files_removed: values.length, files_added: 1 });
    expect(await lake.rows()).toStrictEqual(byTime(before));
  });

  it('can have as many columns as a table', async () => {
    const lake = new Lake();
    const keys = Array.from({ length: tableLimits.maxColumns }, (_, i) => [
      `key${i}`,
      { stringValue: `${i}` },
    ]);
    await lake.log([{ body: 'wide', attributes: Object.fromEntries(keys) }]);
    const before = await lake.rows();

    expect(await lake.compact()).toMatchObject({ files_added: 1 });
    expect(await lake.rows()).toEqual(before);
  });

  it('keeps the sign of zero, which a dictionary of doubles would lose', async () => {
    const lake = new Lake();
    const values = Array.from({ length: 100 }, (_, i) => [0, '-0', 'NaN'][i % 3]);
    await lake.send('metrics', gauge(lake, values));
    await lake.compact('metrics');

    expect((await lake.rows('metrics')).map(({ value }) => value)).toEqual(values.map(Number));
  });

  it('keeps the sign of zero inside a list', async () => {
    const lake = new Lake();
    const dataPoints = Array.from({ length: 100 }, (_, i) => ({
      timeUnixNano: `${lake.clock.now() + i}000000`,
      explicitBounds: [i % 2 ? '-0' : 0],
      bucketCounts: [0, 0],
    }));
    const metrics = [{ name: 'h', histogram: { aggregationTemporality: 2, dataPoints } }];
    await lake.send('metrics', { resourceMetrics: [{ scopeMetrics: [{ metrics }] }] });
    await lake.compact('metrics');

    const bounds = (await lake.rows('metrics')).map((row) => row.explicit_bounds[0]);
    expect(bounds).toEqual(dataPoints.map((point) => Number(point.explicitBounds[0])));
  });

  it("keeps lists, and the Parquet types of the writer's files", async () => {
    const lake = new Lake();
    for (const [i, explicitBounds] of [[], [1.5], ['-0', 'Infinity']].entries()) {
      const bucketCounts = ['9007199254740993', ...explicitBounds.map(() => '0')];
      const attributes = keyValues({ raw: { bytesValue: '/w==' } });
      const point = {
        timeUnixNano: `${lake.clock.now()}00000${i}`,
        explicitBounds,
        bucketCounts,
        attributes,
      };
      const metrics = [{ name: 'h', histogram: { aggregationTemporality: 2, dataPoints: [point] } }];
      await lake.send('metrics', { resourceMetrics: [{ scopeMetrics: [{ metrics }] }] });
    }
    const typesOf = async () =>
      footerOf(lake, (await lake.files('metrics')).at(-1).key)
        .schema.slice(1)
        .map(({ name, type, converted_type, logical_type, repetition_type }) => ({
          name,
          type,
          repetition_type,
          // INT_64 says only what a bare INT64 means too.
          meaning:
            logical_type?.type === 'TIMESTAMP'
              ? logical_type
              : converted_type?.replace('INT_64', '') || 'plain',
        }));
    const [rows, types] = [await lake.rows('metrics'), await typesOf()];
    await lake.compact('metrics');

    expect(await lake.rows('metrics')).toStrictEqual(rows);
    expect(await typesOf()).toEqual(types);
    expect(types[0].meaning).toEqual({ type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MICROS' });
    expect(types.map(({ name }) => name)).not.toContain('p_date');
  });

  it('is zstd, and has no encoding that Athena is not known to read', async () => {
    const lake = new Lake();
    await lake.send(
      'metrics',
      gauge(
        lake,
        Array.from({ length: 1000 }, (_, i) => Math.sqrt(i)),
      ),
    );
    await lake.compact('metrics');
    const [{ key }] = await lake.files('metrics');
    const chunks = footerOf(lake, key).row_groups.flatMap(({ columns }) =>
      columns.map(({ meta_data }) => meta_data),
    );

    expect(new Set(chunks.map(({ codec }) => codec))).toEqual(new Set(['ZSTD']));
    expect(chunks.flatMap(({ encodings }) => encodings)).not.toContain('BYTE_STREAM_SPLIT');
  });

  it('has the statistics that the writer gives the same rows', async () => {
    const lake = new Lake();
    const resourceLogs = ['\uffff', '😀', 'a\0b'].map((name, i) => ({
      resource: { attributes: keyValues({ 'service.name': { stringValue: name } }) },
      scopeLogs: [
        { logRecords: [{ timeUnixNano: `${lake.clock.now() + i}999999`, severityNumber: i || undefined }] },
      ],
    }));
    await lake.send('logs', { resourceLogs });
    const [written] = await lake.files();
    await lake.compact();
    const [compacted] = await lake.files();
    const { schema } = await (await lake.table()).refresh();

    expect(compacted.path).not.toBe(written.path);
    expect(parseStatistics(compacted, schema)).toEqual(parseStatistics(written, schema));
  });
});

describe('on demand', () => {
  it('leaves a file for each day, in commits that change no data, and then has nothing to do', async () => {
    const lake = new Lake();
    for (const body of 'abc') await lake.log([body, { body: `old ${body}`, at: lake.clock.now() - DAY }]);
    await lake.compact();
    const table = await lake.table();
    const commit = lake.store.objects.get(commitKey(table.folder, (await table.refresh()).version));
    const actions = Buffer.from(commit.bytes).toString().trim().split('\n').slice(1).map(JSON.parse);

    expect((await lake.files()).map(({ path }) => path.slice(0, 17)).sort()).toEqual([
      'p_date=2026-01-14',
      'p_date=2026-01-15',
    ]);
    expect(actions.map(({ add, remove }) => (add ?? remove).dataChange)).toEqual([
      false,
      false,
      false,
      false,
    ]);
    expect(await lake.compact()).toMatchObject({ files_removed: 0, files_added: 0 });
    expect(readdirSync(lake.scratchFolder, { recursive: true })).toEqual(['upkeep']);
  });

  it('ends although a writer keeps adding files', async () => {
    const lake = new Lake();
    await lake.logMany(3);
    const merge = lake.rewriter.merge.bind(lake.rewriter);
    vi.spyOn(lake.rewriter, 'merge').mockImplementation((...args) =>
      lake.logMany(2).then(() => merge(...args)),
    );

    expect(await lake.compact()).toMatchObject({ files_removed: 3, files_added: 1 });
    expect(await lake.bodies()).toHaveLength(5);
  });

  it('gives way to a second compactor, and leaves no file of its own', async () => {
    const lake = new Lake();
    const bodies = await lake.logMany(3);
    interruptAfter(lake.rewriter, 'merge', () => lake.newProcess().run(lake.compactJob(), noAbort));

    expect(await lake.compact()).toMatchObject({ files_removed: 0 });
    expect(await lake.bodies()).toEqual(bodies);
    expect(lake.keys(/p_date=/)).toHaveLength(4);
  });

  it('commits nothing when the rows are not as many as the log says', async () => {
    const lake = new Lake();
    await lake.log(['a', 'b']);
    await lake.log(['c']);
    const [two, one] = await lake.files();
    lake.store.set(two.key, lake.store.objects.get(one.key).bytes);
    const add = [{ ...two, size: one.size }];
    await (await lake.table()).commit(() => ({ operation: 'WRITE', dataChange: false, add }));

    await expect(lake.compact()).rejects.toThrow(/gave 1 rows where the log promises 2/);
    expect((await lake.files()).map(({ key }) => key)).toContain(two.key);
  });

  it('merges around a damaged file, and names it', async () => {
    const lake = new Lake();
    await lake.logMany(4);
    const [{ key }] = await lake.files();
    lake.store.set(key, Buffer.from('not Parquet at all'));

    await expect(lake.compact()).rejects.toEqual(
      new FormatError(`The data file ${key} is damaged or missing.`),
    );
    expect(await lake.files()).toHaveLength(3);
  });
});

describe('on schedule', () => {
  it('merges new files soon, and a closed day into one', async () => {
    const lake = new Lake();
    const bodies = await lake.logMany(8);
    await lake.pass();
    bodies.push(...(await lake.logMany(2)));
    await lake.pass(5 * MINUTE);
    expect(await lake.files()).toHaveLength(2);

    await lake.pass(13 * HOUR);
    expect((await lake.files()).map(({ tags }) => tags[fileTags.rewrites])).toEqual(['2']);
    expect(await lake.bodies()).toEqual(bodies.sort());
  });

  it('splits a merge that does not fit in memory, and never tries it again', async () => {
    const lake = new Lake(96 * 2 ** 20);
    for (let file = 0; file < 8; file++)
      await lake.log(Array.from({ length: 100 }, (_, row) => `${file} ${row} ${'x'.repeat(60_000)}`));
    await lake.pass();
    const files = await lake.files();
    const merge = vi.spyOn(lake.rewriter, 'merge');
    await lake.pass(DAY);

    expect(lake.errors).toEqual([]);
    expect(files.map(({ tags }) => tags[fileTags.sealed])).toEqual(files.map(() => 'true'));
    expect(await lake.rows()).toHaveLength(800);
    expect(merge).not.toHaveBeenCalled();
  });
});

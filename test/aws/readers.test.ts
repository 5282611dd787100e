import { describe, expect, it } from 'vitest';
import { tableLimits, upkeepLimits } from '../../shared/limits.ts';
import { askDeltalake, askTrino } from './outside-readers.ts';
import { writesDataFile } from './replica/aws-calls.ts';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');

describe('Trino and deltalake read a table through its life', () => {
  const written: { body: string; timeNs: bigint; attempt: number | null }[] = [];
  const logFiles = async () =>
    (await lakelet.objects('tables/life-')).flatMap(({ Key = '' }) => Key.split('/_delta_log/')[1] ?? []);

  /** One commit of one row. Rows alternate between two days, and no time is a whole millisecond. */
  async function commit(attempt: number | null = null, extra: object[] = []) {
    const index = BigInt(written.length);
    const timeNs = 1_790_000_000_123_456_789n + (index % 2n) * 86_400_000_000_000n + index * 1_000_000_000n;
    const body = `row ${String(index).padStart(2, '0')} é😀`;
    const attributes =
      attempt === null ? extra : [{ key: 'attempt', value: { intValue: attempt } }, ...extra];
    const logRecords = [{ timeUnixNano: String(timeNs), body: { stringValue: body }, attributes }];
    await lakelet.write('life', { resourceLogs: [{ scopeLogs: [{ logRecords }] }] });
    written.push({ body, timeNs, attempt });
  }

  async function expectBothToReadIt() {
    const names = [
      'body',
      'p_time_ns',
      ...(written.some(({ attempt }) => attempt !== null) ? ['attempt'] : []),
    ];
    const expected = written.map(({ body, timeNs, attempt }) =>
      [body, `${timeNs}`, attempt && `${attempt}`].slice(0, names.length),
    );
    const [trino, deltalake] = await Promise.all([
      askTrino(lakelet, 'SELECT * FROM life ORDER BY body'),
      askDeltalake(lakelet, 'life', names),
    ]);
    expect(trino.columns.toSorted()).toEqual(deltalake.columns.toSorted());
    expect(trino.rows.map((row) => names.map((name) => row[trino.columns.indexOf(name)]))).toEqual(expected);
    expect(deltalake.rows.sort()).toEqual(expected);

    // Wrong statistics would make Trino skip the file that holds a row at the edge of its range.
    const last = written.at(-1);
    if (!last) return;
    const time = new Date(Number(last.timeNs / 1_000_000n)).toISOString();
    const edge = `p_time_ns = ${last.timeNs} AND p_timestamp = from_iso8601_timestamp('${time}') AND p_date = '${time.slice(0, 10)}'`;
    expect((await askTrino(lakelet, `SELECT body FROM life WHERE ${edge}`)).rows).toEqual([[last.body]]);
  }

  it('when it is empty', async () => {
    // The writer commits the schema first, so the table is empty for as long as its first file is held up.
    const upload = lakelet.account.holdNext(writesDataFile);
    const committing = commit();
    const release = await upload;
    await expectBothToReadIt().finally(release);
    await committing;
  });

  it('after commits', async () => {
    for (let count = 0; count < 3; count++) await commit();
    await expectBothToReadIt();
  });

  it('after a schema change that adds a column of each kind of value', async () => {
    const values = {
      text: { stringValue: 'a' },
      ratio: { doubleValue: 0.5 },
      flag: { boolValue: true },
      raw: { bytesValue: 'AAH/' },
      list: { arrayValue: { values: [{ intValue: 1 }, { stringValue: 'b' }] } },
      nothing: {},
    };
    await commit(
      1,
      Object.entries(values).map(([key, value]) => ({ key, value })),
    );
    await expectBothToReadIt();
    const { rows } = await askTrino(
      lakelet,
      'SELECT text, ratio, flag, to_hex(raw) FROM life WHERE attempt = 1',
    );
    expect(rows).toEqual([['a', '0.5', true, '0001FF']]);
  });

  it('from a checkpoint', async () => {
    while (written.length <= tableLimits.commitsPerCheckpoint) await commit(written.length);
    expect(await logFiles()).toContain('_last_checkpoint');
    await expectBothToReadIt();
  });

  it('after compaction', async () => {
    expect(await lakelet.job('life', 'compact')).toMatchObject({
      files_removed: written.length,
      files_added: 2,
    });
    await expectBothToReadIt();
  });

  it('from a checkpoint that holds removed files', async () => {
    const checkpoints = async () =>
      (await logFiles()).filter((name) => name.endsWith('.checkpoint.parquet')).length;
    const before = await checkpoints();
    while ((await checkpoints()) === before && written.length < 99) await commit();
    expect(await checkpoints()).toBe(before + 1);
    await expectBothToReadIt();
  });

  it('after its old commits and removed files are deleted', async () => {
    await lakelet.account.clock.advance(upkeepLimits.logRetentionMs + upkeepLimits.sweepIntervalMs);
    await lakelet.fireSchedules();
    expect(await logFiles()).not.toContain('00000000000000000000.json');
    await expectBothToReadIt();
  });

  it('after a commit on top of the cleaned log, by a writer that has just started', async () => {
    lakelet.functions.writer.recycle();
    await commit();
    await expectBothToReadIt();
  });

  it('when every row has been deleted', async () => {
    expect(await lakelet.job('life', 'delete', { where: 'true' })).toMatchObject({
      rows_deleted: written.splice(0).length,
    });
    await expectBothToReadIt();
  });
});

it('both read the lists in a table of metrics', async () => {
  const point = {
    timeUnixNano: '1790000000123456789',
    count: 3,
    bucketCounts: [1, 0, 2],
    explicitBounds: [0.5, 10],
  };
  const metrics = [
    { name: 'latency', histogram: { aggregationTemporality: 1, dataPoints: [point] } },
    { name: 'load', gauge: { dataPoints: [{ timeUnixNano: point.timeUnixNano, asDouble: 1.5 }] } },
  ];
  await lakelet.write('metrics', { resourceMetrics: [{ scopeMetrics: [{ metrics }] }] }, 'metrics');
  const names = ['metric_name', 'bucket_counts', 'explicit_bounds'];
  const expected = [
    ['latency', ['1', '0', '2'], ['0.5', '10.0']],
    ['load', null, null],
  ];
  for (const compacted of [false, true]) {
    if (compacted) expect(await lakelet.job('metrics', 'compact')).toMatchObject({ files_added: 1 });
    expect((await askDeltalake(lakelet, 'metrics', names)).rows.sort()).toEqual(expected);
    expect((await askTrino(lakelet, `SELECT ${names} FROM metrics ORDER BY 1`)).rows).toEqual(expected);
  }
});

it('both read the ends of the range of integers, before and after compaction', async () => {
  const values = ['-9223372036854775808', '9223372036854775807', '0', '-9223372036854775808', '1'];
  const logRecords = values.map((intValue, index) => ({
    timeUnixNano: `179000000${index}000000000`,
    attributes: [{ key: 'n', value: { intValue } }],
  }));
  await lakelet.write('extremes', { resourceLogs: [{ scopeLogs: [{ logRecords }] }] });
  for (const compacted of [false, true]) {
    if (compacted) expect(await lakelet.job('extremes', 'compact')).toMatchObject({ files_added: 1 });
    expect((await askTrino(lakelet, 'SELECT n FROM extremes ORDER BY p_time_ns')).rows.flat()).toEqual(
      values,
    );
    const { rows } = await askDeltalake(lakelet, 'extremes', ['p_time_ns', 'n']);
    expect(rows.sort().map(([, n]) => n)).toEqual(values);
  }
});

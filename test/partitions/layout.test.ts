import { describe, expect, it } from 'vitest';
import { rowsToOtlp } from '../../shared/export/rows-to-otlp.ts';
import { partitionLimits } from '../../shared/limits.ts';
import { DAY, keyValues } from '../upkeep/lake.ts';
import { awkwardValues, escapedValues, unpartitionedValues } from './awkward-values.ts';
import { numbered, PartitionedLake, range } from './lake.ts';

const NULL = '__HIVE_DEFAULT_PARTITION__';
const { maxCoarsePerDay, maxPerCommit, maxPerDay } = partitionLimits;

describe('custom partitions', () => {
  it('follow p_date, and leave each key shown once with its own type', async () => {
    const lake = new PartitionedLake();
    const events = [
      { Os: 'Linux', http: { status: 200 }, ok: true },
      { Os: 'Mac', http: { status: 503 }, ok: false },
      { Os: 'Linux', http: { status: 200 }, ok: true },
    ];
    await lake.post(events, ['Os', 'http.status', 'ok']);
    expect((await lake.schema()).partitionColumns).toEqual(['p_date', 'os', 'http_status', 'ok']);
    expect(await lake.folders()).toEqual([
      'os=Linux/http_status=200/ok=true',
      'os=Mac/http_status=503/ok=false',
    ]);
    const { columns, rows } = await lake.query('SELECT * FROM logs WHERE NOT ok');
    expect(columns.slice(4).map(({ name, type }) => `${name} ${type}`)).toEqual([
      'os varchar',
      'http_status bigint',
      'ok boolean',
    ]);
    expect(rows.map((row) => row.slice(4))).toEqual([['Mac', 503, false]]);
  });

  it('escape their values, and find each again from a checkpoint', async () => {
    const lake = new PartitionedLake();
    await lake.post(numbered('v', awkwardValues), ['v']);
    const table = await lake.table();
    await table.refresh();
    await table.checkpoint();
    expect(await lake.folders()).toEqual(
      [...escapedValues.map(([, folder]) => `v=${folder}`), `v=${NULL}`].sort(),
    );
    expect((await lake.files()).map((file) => file.partitionValues.v)).toEqual([
      ...escapedValues.map(([value]) => value),
      null,
    ]);
    for (const [n, value] of awkwardValues.entries()) {
      const filesScanned = unpartitionedValues.includes(value) ? 1 : 2;
      expect(await lake.find(`v = '${value.replaceAll("'", "''")}'`)).toEqual({ found: [n], filesScanned });
    }
  });

  it('keep values that differ by case in different folders, across writers and compaction', async () => {
    const lake = new PartitionedLake();
    for (const os of ['Mac', 'MAC', 'mac', 'MAC']) await lake.post([{ os }], ['os']);
    await lake.compact();
    expect(await lake.folders()).toEqual(['os=%4D%41%43', 'os=%6D%61%63', 'os=Mac']);
  });

  it.each([
    [
      ['_host', '__proto__', 'constructor'],
      ['host_partition', 'proto___2_partition', 'constructor'],
    ],
    [
      ['p_extra', '2', '1'],
      ['p_extra_2', '2', '1'],
    ],
    [
      ['a.b', 'a_b', 'A-B'],
      ['a_b', 'a_b_2', 'a_b_3'],
    ],
    [
      ['k'.repeat(300), '名', '前'],
      [`${'k'.repeat(64)}_partition`, 'key', 'key_2'],
    ],
  ])('get usable names for awkward fields (%#)', async (fields, names) => {
    const lake = new PartitionedLake();
    const event = (n: number) => Object.fromEntries([['n', n], ...fields.map((field) => [field, `v${n}`])]);
    await lake.post([event(0), event(1)], fields);
    expect(await lake.folders()).toEqual([0, 1].map((n) => names.map((name) => `${name}=v${n}`).join('/')));
    expect(await lake.find(`"${fields[1]}" = 'v1'`)).toEqual({ found: [1], filesScanned: 1 });
  });

  it('give two spellings of one key a column each', async () => {
    const lake = new PartitionedLake();
    await lake.post([{ a: { b: 1 } }], ['a.b', 'a_b']);
    expect(await lake.folders()).toEqual(['a_b=1/a_b_2=1']);
  });

  it('take a built-in column, a resource key and an attribute of OTLP, which exports as it came', async () => {
    const lake = new PartitionedLake();
    await lake.streams.ensure('logs', 'logs', { customPartition: ['service_name', 'host.name', 'n'] });
    const resourceLogs = ['cart', 'shop'].map((name, n) => ({
      resource: {
        attributes: keyValues({
          'service.name': { stringValue: name },
          'host.name': { stringValue: `h${n}` },
        }),
      },
      scopeLogs: [
        {
          logRecords: [
            { timeUnixNano: `${lake.clock.now()}000000`, attributes: keyValues({ n: { intValue: `${n}` } }) },
          ],
        },
      ],
    }));
    await lake.send('logs', { resourceLogs });
    expect(await lake.folders()).toEqual([
      'service_name_partition=cart/resource_host_name=h0/n=0',
      'service_name_partition=shop/resource_host_name=h1/n=1',
    ]);
    for (const where of ["service_name = 'shop'", `"host.name" = 'h1'`, 'n = 1'])
      expect(await lake.find(where)).toEqual({ found: [1], filesScanned: 1 });
    expect(rowsToOtlp('logs', await lake.schema(), await lake.rows())).toMatchObject({ resourceLogs });
  });

  it('are made for a key that comes when the table is full', async () => {
    const lake = new PartitionedLake();
    const wide = Object.fromEntries(range(1100).map((index) => [`k${index}`, index]));
    await lake.post(
      [
        { n: 0, ...wide, os: 'a' },
        { n: 1, os: 'b' },
      ],
      ['os'],
    );
    expect(await lake.find("os = 'b'")).toEqual({ found: [1], filesScanned: 1 });
  });
});

describe('a field with too many values', () => {
  it('makes a bounded number of files in one request, and loses no row', async () => {
    const lake = new PartitionedLake();
    await lake.post(numbered('id', range(20_000)), ['id']);
    expect(await lake.files()).toHaveLength(maxPerDay + 1);
    expect((await lake.query('SELECT count(DISTINCT id), sum(id) FROM logs')).rows).toEqual([
      [20_000, 199_990_000],
    ]);
    expect(await lake.find('id = 3')).toEqual({ found: [3], filesScanned: 2 });
    expect(await lake.find('id = 19999')).toEqual({ found: [19_999], filesScanned: 1 });
  });

  it('makes a bounded number of folders slowly, while known values and other days keep theirs', async () => {
    const lake = new PartitionedLake();
    for (const request of range(30))
      await lake.post(
        numbered(
          'id',
          range(10).map((id) => `${request}-${id}`),
        ),
        ['id'],
      );
    expect(new Set(await lake.folders()).size).toBe(maxPerDay + 1);
    await lake.post([{ id: '0-0' }]);
    lake.clock.time += DAY;
    await lake.post([{ id: 'new' }]);
    expect((await lake.folders()).filter((folder) => /=(0-0|new)$/.test(folder))).toEqual([
      'id=0-0',
      'id=0-0',
      'id=new',
    ]);
  });

  it('is left out, so that the other fields still prune', async () => {
    const lake = new PartitionedLake();
    await lake.post(
      range(1000).map((n) => ({ n, id: n, os: n % 2 ? 'Linux' : 'Mac' })),
      ['id', 'os'],
    );
    expect((await lake.folders()).filter((folder) => folder.includes(NULL))).toEqual([
      `id=${NULL}/os=Linux`,
      `id=${NULL}/os=Mac`,
    ]);
    expect((await lake.find("os = 'Mac'")).filesScanned).toBe(maxPerDay / 2 + 1);
  });

  it('is bounded when every field has too many', async () => {
    const lake = new PartitionedLake();
    await lake.post(
      range(1000).map((n) => ({ a: n, b: n, c: n })),
      ['a', 'b', 'c'],
    );
    expect(await lake.files()).toHaveLength(maxPerDay + maxCoarsePerDay + 1);
    expect(await lake.rows()).toHaveLength(1000);
  });

  it('is bounded in a request that spans many days', async () => {
    const lake = new PartitionedLake();
    const events = range(3000).map((id) => ({ id, at: lake.clock.now() - (id % 25) * DAY }));
    await lake.write(await lake.accept(events, { timePartition: 'at', customPartition: ['id'] }));
    expect(await lake.files()).toHaveLength(maxPerCommit + 25);
    expect((await lake.query('SELECT count(*) FROM logs')).rows).toEqual([[3000]]);
  });
});

it('keeps no bounds for a JSON key that is named like a column of OTLP', async () => {
  const lake = new PartitionedLake();
  await lake.post([{ duration_ns: 1.5, status_code: true }]);
  for (const compacted of [false, true]) {
    if (compacted) await lake.compact();
    const [{ stats }] = await lake.files();
    expect(Object.keys(JSON.parse(stats).nullCount)).toEqual(['p_timestamp', 'p_time_ns']);
  }
});

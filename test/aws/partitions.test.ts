import { expect, it } from 'vitest';
import { awkwardValues, escapedValues, unpartitionedValues } from '../partitions/awkward-values.ts';
import { isThorough } from '../support/thorough.ts';
import { askDeltalake, askTrino } from './outside-readers.ts';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');

const statuses = [200, 503, '503.0', 'timeout'];
const events = awkwardValues.map((os, n) => ({ n, os, code: n % 3, status: statuses[n % 4] }));
const numbersOf = (passes: (event: (typeof events)[number]) => boolean) =>
  events.filter(passes).map(({ n }) => n);

function post(body: object[], headers = {}) {
  return lakelet.call('POST', '/api/v1/ingest', body, { 'x-p-stream': 'parted', ...headers });
}

/** Also checks that Trino opens no more files than Lakelet's own pruning leaves, and `unskipped`. */
async function find(where: string, unskipped = 0) {
  const opened = new Set<string>();
  lakelet.account.intercept = ({ operation, needs }) => {
    const resource = needs[0]?.resource ?? '';
    if (operation === 'GetObject' && resource.includes('/p_date=')) opened.add(resource);
    return undefined;
  };
  const { rows, files_scanned } = await lakelet.query(`SELECT n FROM parted WHERE ${where} ORDER BY n`);
  lakelet.account.intercept = undefined;
  expect(opened.size, where).toBe(files_scanned + unskipped);
  return { found: rows.flat(), files: files_scanned };
}

async function expectBothToRead(columns: string[], expected: unknown[][]) {
  const [trino, deltalake] = await Promise.all([
    askTrino(lakelet, `SELECT ${columns} FROM parted ORDER BY n`),
    askDeltalake(lakelet, 'parted', columns),
  ]);
  const asText = expected.map(([n, ...rest]) => [String(n), ...rest]);
  expect(trino.rows).toEqual(asText);
  expect(deltalake.rows.sort(([a], [b]) => Number(a) - Number(b))).toEqual(asText);
}

const partitionOf = (os: string) => (awkwardValues.indexOf(os) < escapedValues.length ? os : null);

it('Trino and deltalake read escaped partitions, and Trino skips files by them', async () => {
  await post(events, { 'x-p-custom-partition': 'os,code,status' });
  await lakelet.drained();
  await expectBothToRead(
    ['n', 'os', 'os_string'],
    events.map(({ n, os }) => [n, partitionOf(os), os]),
  );
  const unknown = unpartitionedValues.length;
  expect(await find("os = 'a/b'")).toEqual({ found: [2], files: 1 + unknown });
  for (const [where, found] of [
    ['code = 7', []],
    ['code = 1', numbersOf(({ code }) => code === 1)],
    ["status IN (503, 'timeout')", numbersOf(({ status }) => status !== 200)],
  ] as const)
    expect(await find(where)).toEqual({ found, files: found.length });
  // Under a range of numbers, Trino also opens the partitions whose text spells none.
  const failed = numbersOf(({ status }) => Number(status) === 503);
  const timeouts = numbersOf(({ status }) => status === 'timeout');
  expect(await find('status >= 500', timeouts.length)).toEqual({ found: failed, files: failed.length });
});

it.runIf(isThorough)(
  'both read the table after its partitions change, from the checkpoint and after compaction',
  async () => {
    const change = { 'x-p-update-stream': 'true', 'x-p-custom-partition': 'zone,os' };
    const changed = await lakelet.request('/api/v1/logstream/parted', { method: 'PUT', headers: change });
    expect(changed.status).toBe(200);
    lakelet.functions.ingest.recycle();
    const added = [100, 101].map((n) => ({ n, os: 'a/b', zone: 'eu 1' }));
    for (const event of added) {
      await post([event]);
      await lakelet.drained();
    }
    expect((await lakelet.objects('tables/parted-')).map(({ Key }) => Key?.split('/').at(-1))).toContain(
      '_last_checkpoint',
    );
    expect(await lakelet.job('parted', 'compact')).toMatchObject({ files_removed: events.length + 2 });
    await expectBothToRead(
      ['n', 'zone', 'os'],
      [
        ...events.map(({ n, os }) => [n, null, partitionOf(os)]),
        ...added.map(({ n, zone, os }) => [n, zone, os]),
      ],
    );
    expect(await find("zone = 'eu 1' AND os = 'a/b'")).toEqual({ found: [100, 101], files: 3 });
  },
);

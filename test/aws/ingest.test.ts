import { expect, it } from 'vitest';
import { askDeltalake, askTrino } from './outside-readers.ts';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');

it("Trino and deltalake read every row of a writer's file that has runs, gaps and many blocks of times", async () => {
  const rows = Array.from({ length: 1500 }, (_, index) => ({
    p_time_ns: 1_790_000_000_000_000_000n + BigInt((index * 7919) % 1500) ** 4n,
    body: `row ${String(index).padStart(4, '0')}`,
    service_name: ['cart', null, 'é😀'][Math.floor(index / 500)],
    status: index % 3 === 0 ? null : (index % 300) - 150,
    rare: index === 1 || index > 1400 ? 'seen' : null,
  }));
  const attributesOf = (values: object) =>
    Object.entries(values).flatMap(([key, value]) =>
      value === null
        ? []
        : { key, value: { [typeof value === 'number' ? 'intValue' : 'stringValue']: value } },
    );
  const resourceLogs = [0, 500, 1000].map((first) => {
    const logRecords = rows.slice(first, first + 500).map(({ p_time_ns, body, status, rare }) => ({
      timeUnixNano: String(p_time_ns),
      body: { stringValue: body },
      attributes: attributesOf({ status, rare }),
    }));
    const resource = { attributes: attributesOf({ 'service.name': rows[first].service_name }) };
    return { resource, scopeLogs: [{ logRecords }] };
  });
  await lakelet.write('pages', { resourceLogs });

  const names = ['body', 'p_time_ns', 'service_name', 'status', 'rare'];
  const expected = rows.map((row) => names.map((name) => row[name]?.toString() ?? null));
  expect((await askTrino(lakelet, `SELECT ${names} FROM pages ORDER BY body`)).rows).toEqual(expected);
  expect((await askDeltalake(lakelet, 'pages', names)).rows.sort()).toEqual(expected);
});

import { GetTablesCommand } from '@aws-sdk/client-glue';
import { expect, it } from 'vitest';
import { upkeepLimits } from '../../shared/limits.ts';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');
const PATH = '/api/v1/logstream/Web-App';

const change = async (method: string, body?: unknown, headers?: Record<string, string>) =>
  expect((await lakelet.sendJson(method, PATH, body, headers)).status).toBe(200);
const SQL = 'SELECT n FROM "Web-App"';

const send = (n: number) => lakelet.call('POST', '/api/v1/ingest', { n }, { 'x-p-stream': 'Web-App' });

async function glueTables() {
  const input = { DatabaseName: lakelet.stack.output('DatabaseName') };
  const { TableList } = await lakelet.clients.glue.send(new GetTablesCommand(input));
  return TableList?.filter(({ Name }) => Name?.startsWith('web_app'));
}

it('starts a deleted stream afresh on Athena, and then removes its files and its entry in Glue', async () => {
  const detected = await lakelet.call('POST', '/api/v1/logstream/schema/detect', { n: 1 });
  expect(detected.fields).toMatchObject([{ name: 'n', data_type: 'Int64' }]);
  await change('PUT', { fields: [{ name: 'n', data_type: 'int' }] }, { 'x-p-static-schema-flag': 'true' });
  await send(0);
  await lakelet.drained();
  await send(1);
  await change('DELETE');
  // The ingest function is warm, and still addresses the deleted table.
  await send(2);
  await lakelet.drained();
  expect(await lakelet.column(SQL)).toEqual([2]);
  expect(await lakelet.call('POST', '/api/v1/query', { query: SQL })).toEqual([{ n: 2 }]);
  const conditions = {
    conditions: { conditionConfig: [{ column: 'n', operator: 'ends with', value: '2' }] },
  };
  const counts = { stream: 'Web-App', startTime: '1h', endTime: 'now+1h', numBins: 1, conditions };
  expect((await lakelet.call('POST', '/api/v1/counts', counts)).records).toMatchObject([{ count: 1 }]);

  await change('DELETE');
  expect(await glueTables()).toHaveLength(1);
  await lakelet.account.clock.advance(upkeepLimits.fileGraceMs);
  await lakelet.fireSchedules();
  expect(await glueTables()).toEqual([]);
  expect(await lakelet.objects('tables/Web-App-')).toEqual([]);
  expect(lakelet.functions.maintenance.logs.join('\n')).not.toContain('"level":"ERROR"');
});

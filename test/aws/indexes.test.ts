import { expect, it } from 'vitest';
import { upkeepLimits } from '../../shared/limits.ts';
import { logsRequest } from '../support/server-logs.ts';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');
const DAY = 86_400_000;

it("skips files by the writer's indexes and then by upkeep's, which Trino passes over", async () => {
  const resourceLogs = ['apples', 'pears', 'plums'].flatMap(
    (body, day) => logsRequest([body], Date.now() - day * DAY).resourceLogs,
  );
  await lakelet.write('fruit', { resourceLogs });
  const search = "SELECT body FROM fruit WHERE body LIKE '%ear%'";
  const found = { rows: [['pears']], files_scanned: 1 };
  const indexes = async () =>
    (await lakelet.objects('tables/fruit-')).filter(({ Key }) => Key?.includes('.words.'));
  expect(await lakelet.query(search, { engine: 'duckdb' })).toMatchObject(found);
  expect(await indexes()).toEqual([]);

  await lakelet.account.clock.advance(2 * upkeepLimits.maxFreshWaitMs);
  await lakelet.fireSchedules();
  expect(await indexes()).toHaveLength(3);
  expect(await lakelet.query(search, { engine: 'duckdb' })).toMatchObject(found);
  expect(await lakelet.column('SELECT body FROM fruit ORDER BY 1')).toEqual(['apples', 'pears', 'plums']);
});

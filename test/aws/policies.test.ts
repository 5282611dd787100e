import { expect, it } from 'vitest';
import { span, traces } from '../policies/policed.ts';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');

it('masks before the queue, and thins traces in the scheduled pass', async () => {
  expect((await lakelet.request('/api/v1/logstream/shop', { method: 'PUT' })).status).toBe(200);
  await lakelet.call('PUT', '/api/v1/logstream/shop/policies', {
    pii: { patterns: [{ regex: 'ORD-[0-9]+' }] },
    tail_sampling: { rate: 0, wait_minutes: 5 },
  });
  const common = { at: Date.now() - 3_600_000, name: 'ORD-7 for ada@example.com' };
  const spans = [span('ab'.repeat(16), common), span('cd'.repeat(16), { ...common, status: { code: 2 } })];
  await lakelet.write('shop', traces(spans), 'traces');
  await lakelet.account.clock.advance(11 * 60_000);
  await lakelet.fireSchedules();
  const sql = 'SELECT operation_name, status_code, 1 / coalesce(p_sample_rate, 1) FROM shop';
  expect((await lakelet.query(sql)).rows).toEqual([['*** for ***', 'error', 1]]);
});

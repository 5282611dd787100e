import { expect, it } from 'vitest';
import { useDeployment } from './use-deployment.ts';

const lakelet = useDeployment('http');

it("keeps dashboards in the bucket with the api function's own role", async () => {
  const { id } = await lakelet.call('POST', '/api/v1/dashboards', { name: 'Ops' });
  const path = `/api/v1/dashboards/${id}`;
  await lakelet.call('PUT', path, { name: 'On call', revision: 1 });
  expect(await lakelet.call('GET', path)).toMatchObject({ name: 'On call', revision: 2 });
  expect((await lakelet.request(`${path}?revision=1`, { method: 'DELETE' })).status).toBe(409);
  await lakelet.call('DELETE', path);
  expect(await lakelet.call('GET', '/api/v1/dashboards')).toEqual({ dashboards: [] });
});

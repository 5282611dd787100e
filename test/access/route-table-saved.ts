import type { Expectation } from './route-table.ts';

function shelf(path: string, body: object): Record<string, Expectation> {
  return {
    [`GET ${path}`]: ['read', 200],
    [`POST ${path}`]: ['query', 200, () => ({ body })],
    [`GET ${path}/{id}`]: ['read', 404],
    [`PUT ${path}/{id}`]: ['query', 404, () => ({ body: { ...body, revision: 1 } })],
    [`DELETE ${path}/{id}`]: ['query', 404],
  };
}

const view = { language: 'sql', query: 'SELECT 1' };

export const savedTable = {
  ...shelf('/api/v1/saved-queries', { name: 'One', ...view }),
  ...shelf('/api/v1/dashboards', { name: 'One', panels: [{ id: 'a', title: 'One', ...view }] }),
};

import type { Subject } from './operation.ts';

export const hotTierSubject: Subject = {
  name: 'Hot tier',
  description: 'Where a query would run, and the cache of table files.',
  operations: {},
};

import type { Subject } from './operation.ts';

export const prometheusSubject: Subject = {
  name: 'Prometheus',
  description: 'The query API of Prometheus.',
  operations: {},
};

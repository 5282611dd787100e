import type { Subject } from './operation.ts';

export const lokiSubject: Subject = {
  name: 'Loki',
  description: 'The query API of Loki.',
  operations: {},
};

import type { Subject } from './operation.ts';

export const liveSubject: Subject = {
  name: 'Live',
  description: 'Rows as they are committed, and answers as they are read.',
  operations: {},
};

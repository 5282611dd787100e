import type { Expectation } from './route-table.ts';

export const restTable: Record<string, Expectation> = {};

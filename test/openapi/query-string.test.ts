import { expect, it } from 'vitest';
import * as z from 'zod';
import { readQueryString } from '../../functions/http/query-string.ts';

const schema = z.strictObject({
  name: z.string(),
  limit: z.int().min(1).default(10),
  exact: z.boolean().optional(),
  code: z.array(z.number()).optional(),
});
const read = (text: string) => readQueryString(new URLSearchParams(text), schema);

it.each([
  ['name=1', { name: '1', limit: 10 }],
  ['name=a&limit=&exact=', { name: 'a', limit: 10 }],
  [
    'name=a&name=a&limit=5&exact=TRUE&code=1.5&code=-2',
    { name: 'a', limit: 5, exact: true, code: [1.5, -2] },
  ],
])('reads %s', (text, expected) => {
  expect(read(text)).toEqual(expected);
});

it.each([
  ['', '"name" is missing.'],
  ['name=a&limt=1', 'There is no parameter "limt". Did you mean "limit"?'],
  ['name=a&constructor=1', 'The parameters are name, limit, exact, code.'],
  ['name=a&name=b', '"name" takes one value, not 2.'],
  ['name=a&limit=0x10', '"limit": expected number'],
  ['name=a&exact=yes', '"exact": expected boolean'],
])('refuses %s', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

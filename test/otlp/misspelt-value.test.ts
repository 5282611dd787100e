import { expect, it } from 'vitest';
import { decodeOtlp } from '../../shared/otlp/decode.ts';

const partialFor = (body: object) => {
  const request = { resourceLogs: [{ scopeLogs: [{ logRecords: [{ body }] }] }] };
  return decodeOtlp('logs', 'json', Buffer.from(JSON.stringify(request)), Date.now()).partial;
};

it('warns of a value that has only an unknown key, and not of one beside a known key', () => {
  expect(partialFor({ string: 'v' })).toEqual({ rejected: 0, message: expect.stringContaining('"string"') });
  expect(partialFor({ later: 1, stringValue: 'v' })).toBeUndefined();
});

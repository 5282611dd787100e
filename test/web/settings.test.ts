import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseByteSize } from '../../shared/hot-tier/byte-size.ts';
import { policiesSchema } from '../../shared/policies/policy.ts';
import * as drafts from '../../web/pages/settings/policies/policy-drafts.ts';
import { rowsOlderThan, sizeText } from '../../web/pages/settings/streams/storage.ts';

it('a form that is saved untouched changes no policy', () => {
  const policies = policiesSchema.parse({
    pii: {
      default_action: 'hash',
      types: { ip: 'allow' },
      fields: { 'user.name': 'redact' },
      patterns: [{ regex: 'a+' }, { regex: 'b+', action: 'mask' }],
    },
    sampling: {
      default_rate: 0.07,
      hash_trace_ids: true,
      rules: [
        { service: 'a', rate: 0 },
        { attribute: { key: 'k' }, rate: 1e-9 },
        { attribute: { key: 'k', value: '' }, rate: 0.29 },
        { service: 'b', attribute: { key: 'k', value: 'v' }, rate: 1 },
      ],
    },
    tail_sampling: { rate: 0.005, slow_ms: 1.5, wait_minutes: 0 },
  });
  expect({
    pii: drafts.piiPolicy(drafts.piiDraft(policies.pii)),
    sampling: drafts.samplingPolicy(drafts.samplingDraft(policies.sampling)),
    tail_sampling: drafts.tailPolicy(drafts.tailDraft(policies.tail_sampling)),
  }).toEqual(policies);
});

it('refuses a field that has two actions, and does not drop a value that has no attribute', () => {
  const fields = ['redact', 'allow'].map((action) => ({ name: 'ssn', action }));
  expect(() => drafts.piiPolicy({ ...drafts.piiDraft(undefined), fields })).toThrow('"ssn" comes twice');
  const rules = [{ service: 'a', key: '', value: 'v', percent: '0' }];
  const sampling = drafts.samplingPolicy({ ...drafts.samplingDraft(undefined), rules });
  expect(policiesSchema.safeParse({ sampling }).success).toBe(false);
});

it('writes a budget as the server reads it', () => {
  expect([500e6, 10 * 2 ** 30, 1001].map(sizeText)).toEqual(['500 MB', '10 GiB', '1001 B']);
  const sizes = fc.tuple(fc.integer({ min: 1, max: 5000 }), fc.constantFrom(1, 1e3, 1024, 1e9, 2 ** 40));
  fc.assert(
    fc.property(sizes, ([count, unit]) => parseByteSize(sizeText(count * unit)) === count * unit),
    { seed: 1 },
  );
});

it('counts only the days that are wholly past a retention period', () => {
  const days = [1, 2, 3].map((day) => ({ date: `2026-01-0${day}`, rows: 10 ** day }));
  expect(rowsOlderThan(days, 7, Date.parse('2026-01-10T12:00:00Z'))).toBe(110);
});

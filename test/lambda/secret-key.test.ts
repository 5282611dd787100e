import { expect, test } from 'vitest';
import { secretKey } from '../../shared/aws/secret-key.ts';
import { UnavailableError } from '../../shared/errors.ts';
import { awsLimits } from '../../shared/limits.ts';
import { json, jsonError, mockAws } from './mock-aws.ts';

test('the key is cached, and a new one is picked up', async () => {
  const { calls } = await mockAws(json({ SecretString: 'old' }), json({ SecretString: 'new\n' }));
  let now = 0;
  const key = secretKey('arn', { now: () => now, sleep: async () => {} });
  expect(await key()).toBe('old');
  now = awsLimits.adminKeyCacheMs - 1;
  expect([await key(), calls.length]).toEqual(['old', 1]);
  now += 1;
  expect(await key()).toBe('new');
});

test('neither a failure nor a blank secret is taken for a key, or remembered', async () => {
  await mockAws(
    jsonError('AccessDeniedException'),
    json({ SecretString: ' ' }),
    json({ SecretString: 'key' }),
  );
  const key = secretKey('arn');
  await expect(key()).rejects.toThrow(UnavailableError);
  await expect(key()).rejects.toThrow('holds no text');
  expect(await key()).toBe('key');
});

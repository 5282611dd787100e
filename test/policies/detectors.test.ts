import { expect, it } from 'vitest';
import { labelOf } from '../../shared/policies/detectors/detector.ts';
import { detectors } from '../../shared/policies/detectors/detectors.ts';
import { compilePatterns } from '../../shared/policies/own-patterns.ts';
import { piiTypes, policiesSchema } from '../../shared/policies/policy.ts';

const found = (type, text, key = '') =>
  detectors[type](text, labelOf(key)).map(({ start, end }) => text.slice(start, end));

/** What must be found is between « and ». A key comes before ` → `. Tokens are split, for secret scanners. */
const cases = {
  email: [
    'Write to «ada.l+news@mail.example.co.uk».',
    "<«o'neil@example.com»>, «josé@bücher.example»",
    '/login?email=«ada%2Bx%40example.com»&next=1',
    String.raw`to:\n«ada@example.com»\n`,
  ],
  card: [
    'paid with «4111 1111 1111 1111», «5555-5555-5555-4444» and «3782 822463 10005»',
    '«4111 1111 1111 1111» 123 12/29',
    '2026 «4111 1111 1111 1111»',
    'order-«4111111111111111»,12.50',
    'q=pay%20«4111111111111111»',
    'id → «4111111111111111»',
    'note → «4222222222222»',
    'card_id → «4222222222222»',
  ],
  iban: ['«DE89 3704 0044 0532 0130 00» EUR', '«gb82west12345698765432», «NO9386011117947»'],
  ssn: ['«078-05-1120»', 'SSN: «078051120»', 'user.ssn → «078 05 1120»'],
  ip: [
    'from «203.0.113.7»:443.',
    'db/«10.0.0.1»:5432',
    '[«2001:db8::1»]:80 «fe80::1»%eth0',
    'addr:«2001:0db8:85a3:0000:0000:8a2e:0370:7334»',
  ],
  phone: [
    '«+44 20 7946 0958» or «+14155550123»',
    '«(415) 555-0123», «415-555-0123 x12», «415.555.0123»',
    '«+1 415 555 0123» 2026-01-15 10:00',
    '«020 7946 0958» «01 23 45 67 89»',
    '12,«415-555-0123»,Ada',
    'call me on «555 0123»',
    'user.phoneNumber → «4155550123»',
  ],
  secret: [
    `key «AKIA${'IOSFODNN7EXAMPLE'}» and «ghp_${'a1'.repeat(18)}»`,
    `«sk-proj-${'Ab3'.repeat(10)}» «lakelet_${'0'.repeat(16)}_${'f'.repeat(48)}»`,
    '«eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.c2ln»',
    'Authorization: Bearer «abc123def456»',
    'token=«abcdef123456» unexpected token: identifier',
    'csrfToken → «abcdef123456»',
    'postgres://app:«hunter2»@db/main',
    'DB_PASSWORD=«hunter2» api_key: "«two words»"',
    `«-----BEGIN RSA ${'PRIVATE'} KEY-----\nMIIB\n-----END RSA PRIVATE KEY-----» sent`,
    'http.request.header.authorization → «anything at all»',
  ],
};

const split = (line) => (line.includes(' → ') ? line.split(' → ') : ['', line]);

it.each(Object.entries(cases).flatMap(([type, lines]) => lines.map((line) => [type, line])))(
  'finds %s in %j',
  (type, line) => {
    const [key, marked] = split(line);
    const expected = [...marked.matchAll(/«([^»]*)»/g)].map((match) => match[1]);
    expect(found(type, marked.replace(/[«»]/g, ''), key).sort()).toEqual(expected.sort());
  },
);

it.each([
  '4111111111111112 DE89370400440532013001 000-12-3456',
  '2026-01-15 10:00:00.123 +0100, 2026-01-15T10:00:00+01:00, 15.01.2026 10:00',
  '1768471200 1768471200123 1768471200123456 1768471200123456789',
  'took 0.4111111111111111 s, call took 1234567 ns, +1234.56789',
  'duration_ns → 4111111111111111',
  'request_id → 4222222222222',
  'blk_-4222222222222 123e4567-e89b-12d3-a456-501800000009',
  'Chrome/120.0.0.0 Safari/537.36, version 1.2.3.4, 1.3.6.1.4.1',
  'service.version → 4.0.1.2',
  'react@18.2.0 logo@2x.png getty@tty1.service',
  'std::vector a::b 12:34:56 00:1a:2b:3c:4d:5e',
  '"GET / HTTP/1.1" 200 1234 5678',
  'Basic authentication failed; task-runner-for-the-nightly-build',
  'gen_ai.usage.input_tokens → 1200',
])('finds nothing in %j', (line) => {
  const [key, text] = split(line);
  expect(piiTypes.flatMap((type) => found(type, text, key))).toEqual([]);
});

// A pattern that backtracked would not finish on these within any timeout.
it.each([
  '1',
  '1 ',
  '1.',
  'a',
  'a@',
  'a.',
  ':',
  'eyJ',
  'eyJ-',
  'sk-',
  '://a:',
  'pwd="',
  'Bearer ',
  'DE89',
  '+(1',
])('gets through 300 kB of %j', (unit) => {
  const text = unit.repeat(300_000 / unit.length);
  for (const type of piiTypes)
    expect(detectors[type](text, '').every(({ end }) => end <= text.length)).toBe(true);
});

it("runs a user's pattern without backtracking, and hides the rest of a text after too many matches", async () => {
  const patterns = [{ regex: '(a+)+b' }, { regex: 'x' }];
  const [nested, single] = await compilePatterns(policiesSchema.parse({ pii: { patterns } }).pii);
  expect(nested.find(`b${'a'.repeat(50_000)}`, '')).toEqual([]);
  expect(single.find('x '.repeat(1000), '').at(-1)).toEqual({ start: 512, end: 2000 });
});

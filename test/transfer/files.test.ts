import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { rfc3339 } from '../../shared/export/json-lines.ts';
import { read } from './read.ts';

const events = [
  { city: 'Zürich', n: 1 },
  { city: '"}\n{', tags: [{ a: null }] },
];
const lines = events.map((event) => `${JSON.stringify(event)}\n`).join('');

/** One zstd frame of one stored block. */
function zstdOf(text: string) {
  const bytes = Buffer.from(text);
  const header = Buffer.from('28b52ffd0058000000', 'hex');
  header.writeUIntLE((bytes.length << 3) | 1, 6, 3);
  return Buffer.concat([header, bytes]);
}

describe('a JSON file', () => {
  it.each([
    ['lines', lines],
    ['lines with CRLF, blank lines and a mark', `\ufeff\r\n${lines.replaceAll('\n', '\r\n \r\n')}`],
    ['lines with CR', lines.replaceAll('\n', '\r')],
    ['an array', JSON.stringify(events)],
    ['an indented array', JSON.stringify(events, null, 2)],
    ['indented objects', events.map((event) => JSON.stringify(event, null, 2)).join('\n')],
    ['an array on each line', events.map((event) => JSON.stringify([event])).join('\n')],
    ['UTF-16', iconv.encode(lines, 'utf-16le', { addBOM: true })],
    ['gzip in two members', Buffer.concat([gzipSync(lines.slice(0, 12)), gzipSync(lines.slice(12))])],
    ['zstd', zstdOf(lines)],
  ])('is read as %s', async (_, content) => {
    expect((await read(content)).events).toEqual(events);
  });

  it('gives the same events wherever its blocks end', async () => {
    const tail = '{"a":"é😀\\u00e9","b":[true,-1.5e3]},\n{"c":null}]';
    for (let shift = 0; shift < tail.length + 6; shift++) {
      const { texts, items } = await read(`[{"pad":"${'x'.repeat(256 * 1024 - 13 - shift)}"},\n${tail}`);
      expect(`${texts.slice(1).join(',\n')}]`).toBe(tail);
      expect(items.map(({ line }) => line)).toEqual([1, 2, 3]);
    }
  });

  it('gives back any objects', async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.dictionary(fc.string(), fc.jsonValue())),
        fc.nat(2),
        async (objects, indent) => {
          const json = JSON.stringify(objects, null, indent);
          expect((await read(json, { format: 'json' })).events).toEqual(JSON.parse(json));
        },
      ),
      { seed: 4, numRuns: 100 },
    );
  });

  it.each([
    ['{"a":1}\n{"a":\n{"a":3}\n{"a":4}\n', /line 2: This is not valid JSON: expected "," or "}" on line 4/],
    ['{"a":1}\n{"a":2,}\n', /line 2: This is not valid JSON: expected a key/],
    ['// saved\n{"a":1}\n{"a":2}\n', /line 1: "\/\/ saved" is not a JSON object/],
    ['[{"a":1},\n2]', /line 2: "2]" is not a JSON object/],
    ['[{"a":1}\n{"a":2}]', /line 2: This is not valid JSON/],
    ['[{"a":1},\n{"a":2}', /line 2: The file ends inside an array/],
    [Buffer.from('{"a":1}\n{"a":"caf\xe9"}', 'latin1'), /line 2: .* is not UTF-8/],
    [gzipSync(lines).subarray(0, -9), /gzip data is cut short/],
    [zstdOf(lines).subarray(0, -9), /Could not read .*Incomplete/],
    [Buffer.from('28b52ffd0058ffffffffffffffff', 'hex'), /zstd data is damaged/],
    ['PK\x03\x04', /zip archive or an Excel workbook/],
  ])('is refused with the place and the cause (%#)', async (content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });

  it('that wraps its events in one object draws a warning', async () => {
    expect((await read('{"Records":[{"a":1},{"a":2}]}')).warnings).toEqual([
      expect.stringContaining('one row'),
    ]);
  });

  it('loses only the bad lines with --skip-invalid, and names each once', async () => {
    const { events, warnings } = await read('{"a":1}\n{"a":\n{"a":3}\n[INFO] up\n{"a":5}\n{"a', {
      skipInvalid: true,
    });
    expect(events).toEqual([{ a: 1 }, { a: 3 }, { a: 5 }]);
    expect(warnings.map((text) => /line (\d)/.exec(text)[1])).toEqual(['2', '4', '6']);
  });
});

describe('log lines', () => {
  it.each([
    '2024-03-05 10:00:00,123 INFO up\n2024-03-05 10:00:01,456 WARN slow\n',
    'Mar  5 10:00:00 host app[1]: a, b\nMar  5 10:00:01 host app[1]: c, d\n',
    '[2024-03-05] up\n[2024-03-06] down\n',
    'level=info msg=a,b\nlevel=warn msg=c,d\n',
    'started\nstopped\n',
  ])('are not taken for CSV or JSON: %j', async (content) => {
    expect((await read(content)).events).toEqual(
      content
        .trim()
        .split('\n')
        .map((message) => ({ message })),
    );
  });

  it('that could be a table of words are told by the name of their file', async () => {
    expect((await read('INFO, started\nWARN, slow\n', {}, 'app.log')).source.description).toBe('log lines');
  });

  it('are dated by the time at their start, or by the line before', async () => {
    const content = [
      '2024-03-05 10:00:00,123 ERROR failed',
      '    at main (app.js:10:12)',
      '10.0.0.1 - - [05/Mar/2024:12:00:01 +0100] "GET / HTTP/1.1" 200',
      '[Tue Mar 05 10:00:02.5 2024] notice',
      '1709632803.25 tick',
    ].join('\r\n');
    expect((await read(content, { timeField: 't' })).events.map(({ t }) => t.slice(11))).toEqual([
      '10:00:00.123Z',
      '10:00:00.123Z',
      '11:00:01.000Z',
      '10:00:02.500Z',
      '10:00:03.250Z',
    ]);
    await expect(read('Mar  5 10:00:00 host up\n', { timeField: 't' })).rejects.toThrow(
      /line 1: .*has a year/,
    );
  });
});

describe('a time field', () => {
  const withTimes = (values: unknown[], options = {}) =>
    read(values.map((t) => JSON.stringify({ at: { t } })).join('\n'), { timeField: 'at.t', ...options });
  const berlin = { timeZone: 'Europe/Berlin' };

  it.each([
    ['2024-02-01T10:00:00.123456789+01:00', berlin, '2024-02-01T09:00:00.123456789Z', false],
    [1706781600123, berlin, '2024-02-01T10:00:00.123Z', false],
    ['2024-02-01 10:00:00', {}, '2024-02-01T10:00:00.000Z', false],
    ['2024-02-01 10:00:00', berlin, '2024-02-01T09:00:00.000Z', true],
    ['2024-07-01', berlin, '2024-06-30T22:00:00.000Z', true],
    ['2024-10-27 02:30', berlin, '2024-10-27T00:30:00.000Z', true],
    ['2024-10-27 03:30', berlin, '2024-10-27T02:30:00.000Z', true],
    ['01/02/2024', { dateOrder: 'dmy' }, '2024-02-01T00:00:00.000Z', true],
    ['1/2/24 12:05 AM', { dateOrder: 'mdy' }, '2024-01-02T00:05:00.000Z', true],
    ['1/2/2024 3:05:09 PM +02:00', { dateOrder: 'mdy', ...berlin }, '2024-01-02T13:05:09.000Z', true],
    ['13.02.2024 08:00', {}, '2024-02-13T08:00:00.000Z', true],
  ])('reads %j with %j', async (value, options, time, isRewritten) => {
    const { items, events } = await withTimes([value], options);
    expect(rfc3339(items[0].time)).toBe(time);
    expect(events).toEqual([{ at: { t: isRewritten ? time : value } }]);
  });

  it.each([
    [['13/02/2024', '01/02/2024'], {}, /line 2: The date "01\/02\/2024" is ambiguous. Give --date-order/],
    [['13/02/2024', '02/13/2024'], {}, /line 2: .* is not in the order of those before it/],
    [['13/02/2024'], { dateOrder: 'mdy' }, /line 1: "13\/02\/2024" is not a time/],
    [['2024-03-31 02:30'], berlin, /line 1: Clocks in Europe\/Berlin skipped/],
    [['1969-12-31T00:00:00Z'], {}, /before 1970/],
    [[null], {}, /line 1: "null" is not a time/],
    [[undefined], {}, /line 1: There is no "at.t", the time field. It has "at"/],
  ])('refuses %j with %j', async (values, options, message) => {
    await expect(withTimes(values, options)).rejects.toThrow(message);
  });

  it('keeps the times of one minute apart, and rewrites a top-level key too', async () => {
    const values = ['2024-02-01T10:00:59.999999999Z', '2024-02-01T10:00:01.500Z', '2024-02-01 11:00:02'];
    const content = values.map((t) => `${JSON.stringify({ t })}\r\n`).join('');
    const { items, events } = await read(content, { timeField: 't', ...berlin });
    const times = [values[0], values[1], '2024-02-01T10:00:02.000Z'];
    expect(items.map(({ time }) => rfc3339(time))).toEqual(times);
    expect(events).toEqual(times.map((t) => ({ t })));
  });

  it('says so when it reads a time as UTC', async () => {
    const { warnings } = await withTimes(['2024-02-01 10:00', '2024-02-01 11:00']);
    expect(warnings).toEqual([expect.stringMatching(/line 1: .*names no zone.*--time-zone/)]);
  });
});

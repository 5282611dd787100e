import { describe, expect, it } from 'vitest';
import { encodeRequest, encodings } from '../support/otlp-reference.ts';
import { useOtlpServer } from '../support/otlp-server.ts';
import { anyValue, keyValues, logs, logsWith, metrics, numberedKeys, traces } from './requests.ts';

const otlp = useOtlpServer();

describe.concurrent.each(encodings)('as %s,', (encoding) => {
  const stored = (request, signal = 'logs') => otlp.stored(signal, encoding, request);

  describe('values', () => {
    it('may be NaN or infinite, and hide no other row from a filter', async () => {
      const points = ['NaN', 'Infinity', '-Infinity', 2.5].map((asDouble) => ({ asDouble }));
      const stream = await stored(metrics('gauge', points), 'metrics');
      expect((await stream.select('value')).flat()).toEqual(['NaN', 'Infinity', '-Infinity', 2.5]);
      expect(await stream.count('value BETWEEN 2 AND 3')).toBe(1);
      expect(await stream.count('is_nan(value)')).toBe(1);
    });

    it('may be NaN in attributes, arrays and bodies', async () => {
      const stream = await stored(
        logs([{ body: anyValue(Number.NaN), attributes: keyValues({ a: Number.NaN, b: [-Infinity] }) }]),
      );
      expect(await stream.count('is_nan(a)')).toBe(1);
    });

    it('that are missing or empty are null, which is not the empty text', async () => {
      const bodies = await stored(logs([{}, { body: {} }, { body: anyValue('') }]));
      expect(await bodies.select('body')).toEqual([[null], [null], ['']]);
      const attributes = await stored(logsWith({ a: null }, { a: '' }, { b: ['x', null, 'y'] }));
      expect(await attributes.select('a')).toEqual([[null], [''], [null]]);
    });

    it('that are maps get a column for each key, and arrays stay in one row', async () => {
      const stream = await stored(
        logsWith({ a: { b: 1n, c: { d: 'deep' } }, list: [1n, 'two', { three: 3.5 }, [true]] }),
      );
      const rows = await stream.select("a_b, a_c_d, json_extract_scalar(list, '$[2].three')");
      expect(rows).toEqual([[1, 'deep', '3.5']]);
    });

    it('that are a map in a body are JSON', async () => {
      const stream = await stored(logs([{ body: anyValue({ user: { id: 7n }, raw: Buffer.of(0xff) }) }]));
      expect(await stream.select("json_extract_scalar(body, '$.user.id')")).toEqual([['7']]);
    });

    it('that are bytes stay bytes', async () => {
      expect(await (await stored(logsWith({ a: Buffer.of(0, 0xff, 0xc3) }))).select('a')).toEqual([['AP/D']]);
    });

    it('have invalid UTF-8 replaced wherever it is, with a warning', async () => {
      const texts = (mark: string) =>
        traces(
          [{ name: `a${mark}b`, attributes: keyValues({ [`k${mark}`]: [mark] }), events: [{ name: mark }] }],
          {
            resource: { attributes: keyValues({ 'service.name': mark }) },
          },
        );
      const stream = otlp.stream('traces', encoding);
      const damaged = encodeRequest('traces', encoding, texts('~')).map((byte) =>
        byte === 0x7e ? 0xe2 : byte,
      );
      const { partialSuccess } = await stream.send(damaged);
      expect(partialSuccess.errorMessage).toContain('UTF-8');
      expect(partialSuccess.rejectedSpans ?? 0).toBe(0);
      expect(await stream.select('operation_name, service_name')).toEqual([['a\ufffdb', '\ufffd']]);
      await stream.expectRecords(texts('\ufffd'));
    });

    it.each([
      ['NUL', 'a\0b\0'],
      ['a byte-order mark', '\ufeffstarts with a mark'],
      ['controls, quotes and emoji', '\x1b[31m\r\n\t"\\\u2028👩‍👩‍👧'],
    ])('keep %s', async (_, text) => {
      const stream = await stored(
        logs([{ body: anyValue(text), attributes: keyValues({ a: text, b: [text] }) }]),
      );
      expect(await stream.select('body, a')).toEqual([[text, text]]);
    });

    it('keep every digit, and text that looks like a number stays text', async () => {
      const stream = await stored(
        logsWith({ id: 2n ** 53n + 1n, least: -(2n ** 63n), code: '00123', tiny: 5e-324 }),
      );
      expect(await stream.select('id, "least", code, tiny')).toEqual([
        ['9007199254740993', '-9223372036854775808', '00123', 5e-324],
      ]);
      expect(await stream.count('id = 9007199254740992')).toBe(0);
    });

    it('may be megabytes long, beside records that are not', async () => {
      const stream = await stored(logsWith({ a: 'short' }, { a: 'é'.repeat(3e6) }, { a: 'short' }));
      expect((await stream.select('length(a)')).flat()).toEqual([5, 3e6, 5]);
    });
  });

  describe('keys', () => {
    const statuses = [null, 503n, '503', 'timeout', true, 200.5].map((status) => ({ status }));

    async function expectMixedStatuses(stream) {
      expect(await stream.count('status >= 500')).toBe(2);
      expect(await stream.count("status = 'timeout'")).toBe(1);
      expect(await stream.count('status IS NULL')).toBe(1);
    }

    it('may change type within a request', async () =>
      expectMixedStatuses(await stored(logsWith(...statuses))));

    it('may change type from one commit to the next', async () => {
      const stream = otlp.stream('logs', encoding);
      const requests = [statuses.slice(0, 1), statuses.slice(1, 2), statuses.slice(2)].map((sets) =>
        logsWith(...sets),
      );
      for (const request of requests) {
        await stream.accept(request);
        await otlp.drained();
      }
      await stream.expectRecords(...requests);
      await expectMixedStatuses(stream);
    });

    it('that come twice have their last value, whatever its type', async () => {
      const pairs = [
        ['a', 1n],
        ['b', { c: 1n }],
        ['d', 'x'],
        ['a', 'last'],
        ['b', { e: 2n }],
        ['d', 'y'],
      ];
      const stream = await stored(
        logs([{ attributes: keyValues(pairs) }], { resource: { attributes: keyValues(pairs) } }),
      );
      expect(await stream.select('a, b_e, d, resource_a')).toEqual([['last', 2, 'y', 'last']]);
    });

    it('that differ only by case are both kept', async () => {
      const stream = await stored(logsWith({ Region: 'upper', region: 'lower' }));
      expect(await stream.select('"Region", "region_2"')).toEqual([['upper', 'lower']]);
    });

    it('that would have one name get a column each, and are found by their own spelling', async () => {
      const stream = await stored(
        logsWith({ 'a.b': 'dot', 'a-b': 'dash', a_b: 'underscore', a: { b: 'map' }, _a: 'lead' }),
      );
      expect(await stream.select('"a.b", "a-b", "_a"')).toEqual([['dot', 'dash', 'lead']]);
      expect((await stream.select('a_b, a_b_2, a_b_3, a_b_4'))[0].sort()).toEqual([
        'dash',
        'dot',
        'map',
        'underscore',
      ]);
    });

    it('never overwrite a built-in column, or the same key of a resource or scope', async () => {
      const at = (place: string) => ({
        attributes: keyValues({ span_id: place, p_date: place, 'host.name': place }),
      });
      const stream = await stored(
        traces([at('span')], { resource: at('resource'), scope: at('scope') }),
        'traces',
      );
      expect(
        await stream.select('length(span_id), span_id_2, host_name, resource_host_name, scope_host_name'),
      ).toEqual([[16, 'span', 'span', 'resource', 'scope']]);
    });

    it('may be awkward, and still get plain columns that SQL reads', async () => {
      const keys = [
        '',
        '@timestamp',
        '__proto__',
        '__proto__.polluted',
        'constructor',
        'a.4000000000',
        '1',
        '"; --',
        'select',
        '名前',
        'a\0b',
      ];
      const stream = await stored(logsWith(keys.map((key, index) => [key, `value ${index}`])));
      const names = (await stream.table()).schema.columns.filter(({ key }) => key).map(({ name }) => name);
      for (const name of names) expect(name).toMatch(/^[a-z0-9_]+$/);
      const values = keys.map((_, index) => `value ${index}`);
      expect(await stream.select(names.map((name) => `"${name}"`).join())).toEqual([values]);
      expect(await stream.select('"@timestamp", "__proto__", "名前"')).toEqual([
        [values[1], values[2], values[9]],
      ]);
      expect((await stream.select('*'))[0]).toEqual(expect.arrayContaining(values));
    });

    it('past a thousand columns go to p_extra', async () => {
      const stream = await stored(logsWith(numberedKeys(2500), { k0: 7n }));
      expect((await stream.table()).schema.columns).toHaveLength(1000);
      expect(await stream.select("k0, json_extract_scalar(p_extra, '$.k2499')")).toEqual([
        [0, '2499'],
        [7, null],
      ]);
    });
  });
});

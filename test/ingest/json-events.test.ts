import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { useJsonServer } from './json-server.ts';

const newStream = useJsonServer();

describe.concurrent('bodies', () => {
  const lines = '{"n":1,"s":"é"}\r\n\r\n{"n":2,"s":"\\u00e9"}\r\n';
  it.for([
    ['an array', '[{"n":1,"s":"é"}, {"n":2,"s":"é"}]'],
    ['lines', lines],
    ['arrays and objects one after another', '[{"n":1,"s":"é"}]{\n "n": 2,\n "s": "é"\n}'],
    ['a byte-order mark', `\ufeff${lines}`],
    ['UTF-16', Buffer.from(`\ufeff${lines}`, 'utf16le')],
    ['gzip', gzipSync(lines)],
  ])('%s', async ([, body]) => {
    const { send, select } = newStream();
    expect(await send(body)).toEqual({ status: 200, accepted: 2 });
    expect(await select('n, s', 'ORDER BY n')).toEqual([
      [1, 'é'],
      [2, 'é'],
    ]);
  });

  it.for([
    ['{"a":1}\n{"a":', 'Event 2 is not valid JSON'],
    ['[{"a":1}, 5]', 'Event 2 is a number, not an object'],
    ['[[{"a":1}]]', 'Event 1 is an array, not an object'],
    ['a=1&b=2', 'Event 1 is not valid JSON'],
    [`{"a":${'['.repeat(100_000)}}`, 'Event 1 is nested more than 100 levels deep'],
  ])('refuses case %# whole, and makes no stream', async ([body, message]) => {
    const { send, select } = newStream();
    expect(await send(body)).toMatchObject({
      status: 400,
      message: expect.stringContaining(String(message)),
    });
    await expect(select('*')).rejects.toThrow(/400/);
  });
});

describe.concurrent('text that is not UTF-8', () => {
  const body = Buffer.from('{"city":"Z\xfcrich \x80"}', 'latin1');

  it('is read in the charset that the request names', async () => {
    const { send, select } = newStream();
    await send(body, { 'content-type': 'application/json; charset="Windows-1252"' });
    expect(await select('city')).toEqual([['Zürich €']]);
  });

  it('is otherwise kept with replacements, and draws a warning', async () => {
    const { send, select } = newStream();
    expect(await send(body)).toMatchObject({
      accepted: 1,
      warning: expect.stringContaining('Invalid UTF-8'),
    });
    expect(await select('city')).toEqual([['Z\ufffdrich \ufffd']]);
  });

  it('is refused in a charset that is not known', async () => {
    expect(
      (await newStream().send(body, { 'content-type': 'application/json; charset=klingon' })).status,
    ).toBe(415);
  });
});

describe.concurrent('values', () => {
  it('keep their digits, and no string becomes a number', async () => {
    const { send, select } = newStream();
    await send(
      '{"big":9007199254740993,"min":-9223372036854775808,"huge":18446744073709551616,"zip":"00123","f":1.5,"e":1e999}',
    );
    expect(await select('big, min, huge, zip, f, e')).toEqual([
      ['9007199254740993', '-9223372036854775808', '18446744073709551616', '00123', 1.5, '1e999'],
    ]);
  });

  it('flatten maps, and keep an array as one value', async () => {
    const { send, select } = newStream();
    await send(
      '{"a":{"b":1,"c":{"d":true}},"a_b":2,"list":[1, {"x":9007199254740993}, null],"none":{},"nil":null}',
    );
    expect(await select('a_b, "a_b", a_c_d, list, "none", nil')).toEqual([
      [1, 2, true, '[1,{"x":9007199254740993},null]', '{}', null],
    ]);
  });

  it('of a repeated key give the last, even after a map', async () => {
    const { send, select } = newStream();
    await send('{"a":{"b":1},"\\u0061":{"c":2}}\n{"a":{"b":3}}');
    expect(await select('a_b, a_c', 'ORDER BY 1')).toEqual([
      [3, null],
      [null, 2],
    ]);
  });

  it('of several types are all found by the key', async () => {
    const { send, select } = newStream();
    await send([{ status: 503 }, { status: '503' }, { status: 'timeout' }]);
    expect(await select("count_if(status >= 500), count_if(status = 'timeout')")).toEqual([[2, 1]]);
  });

  it('are not lost after one very long line', async () => {
    const { send, select } = newStream();
    await send(`{"m":"${'x'.repeat(3_000_000)}"}\n{"m":"y"}`);
    expect(await select('length(m)', 'ORDER BY 1')).toEqual([[1], [3_000_000]]);
  });
});

describe.concurrent('repeats', () => {
  const count = async (...headersOfEach: Record<string, string>[]) => {
    const { send, select } = newStream();
    for (const headers of headersOfEach) expect((await send({ a: 1 }, headers)).status).toBe(200);
    return (await select('count(*)'))[0][0];
  };
  const key = (text: string) => ({ 'idempotency-key': text });

  it('are real events', async () => expect(await count({}, {})).toBe(2));

  it('are dropped under the same Idempotency-Key', async () =>
    expect(await count(key('a'), key('a'), key('b'))).toBe(2));

  it('are dropped under a key first sent days ago', async () => {
    const old = { ...key('a'), 'idempotency-time': String(Date.now() - 20 * 86_400_000) };
    expect(await count(old, old)).toBe(1);
  });

  it('are refused under a key too old to be remembered', async () => {
    const headers = { ...key('a'), 'idempotency-time': '2020-01-01T00:00:00Z' };
    expect(await newStream().send({ a: 1 }, headers)).toMatchObject({ status: 400, code: 'invalid_header' });
  });
});

describe.concurrent('headers', () => {
  it('X-P-* become fields, and displace none', async () => {
    const { send, select } = newStream();
    await send({ env: 'own' }, { 'X-P-META-Source': "it's", 'X-P-Env': 'prod', 'X-P-Log-Source': 'JSON' });
    expect(await select('"meta-source", env, "x-p-env", p_format')).toEqual([
      ["it's", 'own', 'prod', 'json'],
    ]);
  });

  it.for([
    [{ 'x-p-stream': '' }, 'X-P-Stream'],
    [{ 'x-p-log-source': 'otel-logs' }, '/v1/logs'],
    [{ 'x-p-log-source': 'cobol' }, 'nginx_access'],
    [{ 'x-p-time-partition-limit': '30' }, '"90d"'],
    [{ 'x-p-custom-partition': 'a,b,c,d' }, 'up to 3'],
    [{ 'x-p-note': 'x'.repeat(2000) }, 'longer than'],
  ])('refuses case %#', async ([headers, message]) => {
    expect(await newStream().send({ a: 1 }, headers)).toMatchObject({
      status: 400,
      message: expect.stringContaining(message),
    });
  });

  it("the stream's own path takes only a stream that exists", async () => {
    const { name, send, select } = newStream();
    expect((await send({ a: 1 }, {}, `/api/v1/logstream/${name}`)).status).toBe(404);
    await send({ a: 2 });
    expect((await send({ a: 3 }, {}, `/api/v1/logstream/${name}`)).status).toBe(200);
    expect(await select('sum(a)')).toEqual([[5]]);
  });
});

describe.concurrent('raw lines', () => {
  it.for([
    [
      'nginx_access',
      '192.0.2.7 - kim [04/Apr/2026:00:41:00 +0000] "GET /cart?q=1 HTTP/1.1" 503 - "-" "curl \\"8\\""',
      'remote_addr, path, status, user_agent',
      ['192.0.2.7', '/cart?q=1', 503, 'curl \\"8\\"'],
    ],
    [
      'syslog_log',
      '<34>Apr  4 00:41:00 web1 sshd[42]: failed',
      'priority, app_name, process_id, body',
      [34, 'sshd', '42', 'failed'],
    ],
    [
      'syslog_log',
      '<165>1 2026-04-04T00:41:00Z web1 app - ID7 [a b="\\]"] up',
      'message_id, body',
      ['ID7', 'up'],
    ],
    [
      'alb_log',
      'https 2026-04-04T00:41:00.1Z app/lb/1 192.0.2.7:80 - -1 0.25 -1 502 - 34 366 "GET https://shop.example:443/ HTTP/1.1" "curl" - -',
      'elb_status_code, target_processing_time, url',
      [502, 0.25, 'https://shop.example:443/'],
    ],
  ])('are taken apart as %s, and one of another form is kept', async ([source, line, columns, values]) => {
    const { send, select } = newStream();
    await send([{ log: line }, { log: 'something else' }], {
      'x-p-log-source': source,
      'x-p-extract-log': 'log',
    });
    expect(await select(`log, ${columns}`, 'WHERE p_format_verified')).toEqual([[line, ...values]]);
    expect(await select('log', 'WHERE NOT p_format_verified')).toEqual([['something else']]);
  });
});

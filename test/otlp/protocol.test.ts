import { describe, expect, it } from 'vitest';
import { contentTypes, encodeRequest, encodings, signals } from '../support/otlp-reference.ts';
import { readReply, useOtlpServer } from '../support/otlp-server.ts';
import { anyValue, logs, metrics, requestOf, timeAt, traces } from './requests.ts';

const otlp = useOtlpServer();

const resourcesNames = { logs: 'resourceLogs', traces: 'resourceSpans', metrics: 'resourceMetrics' };
const rejectedNames = { logs: 'rejectedLogRecords', traces: 'rejectedSpans', metrics: 'rejectedDataPoints' };
const farFuture = String(BigInt(Date.UTC(2250, 0)) * 1_000_000n);
const badRecords = {
  logs: { timeUnixNano: farFuture },
  traces: { spanId: '' },
  metrics: { timeUnixNano: '0' },
};

describe.concurrent.each(signals.flatMap((signal) => encodings.map((encoding) => [signal, encoding])))(
  '/v1/%s as %s',
  (signal, encoding) => {
    const emptyReply = encoding === 'json' ? '{}' : '';

    it('answers success with an empty message, and stores the records', async () => {
      const stream = otlp.stream(signal, encoding);
      const reply = await stream.send(requestOf(signal, [{}, {}]));
      expect([reply.status, reply.body.toString()]).toEqual([200, emptyReply]);
      expect(await stream.select('p_time_ns')).toEqual([[timeAt(0)], [timeAt(1)]]);
    });

    it('accepts requests with no records', async () => {
      const stream = otlp.stream(signal, encoding);
      const name = resourcesNames[signal];
      for (const request of [
        '',
        {},
        { [name]: [] },
        { [name]: [{}, { resource: {} }] },
        requestOf(signal, []),
      ]) {
        const reply = await stream.send(request);
        expect([reply.status, reply.body.toString()]).toEqual([200, emptyReply]);
      }
      expect(await stream.count()).toBe(0);
    });

    it('reports bad records as partial success, and stores the others', async () => {
      const stream = otlp.stream(signal, encoding);
      const reply = await stream.send(requestOf(signal, [badRecords[signal], {}, badRecords[signal], {}]));
      expect(reply.status).toBe(200);
      expect(reply.partialSuccess).toEqual({
        [rejectedNames[signal]]: 2,
        errorMessage: expect.stringMatching(/time|id/),
      });
      expect(await stream.select('p_time_ns')).toEqual([[timeAt(1)], [timeAt(3)]]);
    });

    it('reports partial success when every record is bad', async () => {
      const reply = await otlp.stream(signal, encoding).send(requestOf(signal, [badRecords[signal]]));
      expect(reply).toMatchObject({ status: 200, partialSuccess: { [rejectedNames[signal]]: 1 } });
    });

    it('answers 400 to a body that is cut short, and stores none of it', async () => {
      const stream = otlp.stream(signal, encoding);
      const reply = await stream.send(
        encodeRequest(signal, encoding, requestOf(signal, [{}, {}, {}])).subarray(0, -3),
      );
      expect(reply).toMatchObject({
        status: 400,
        code: 3,
        message: expect.stringMatching(new RegExp(encoding, 'i')),
      });
      expect(await stream.count()).toBe(0);
    });

    it("answers 400, and names the path, to another signal's body", async () => {
      const stream = otlp.stream(signal, encoding);
      for (const other of signals.filter((name) => name !== signal)) {
        const reply = await stream.send(encodeRequest(other, encoding, requestOf(other)));
        expect(reply).toMatchObject({ status: 400, message: expect.stringContaining(`/v1/${other}`) });
      }
      expect(await stream.count()).toBe(0);
    });

    it('answers 400, and names the content type, to a body in the other encoding', async () => {
      const other = encodings.find((name) => name !== encoding);
      const reply = await otlp.stream(signal, encoding).send(encodeRequest(signal, other, requestOf(signal)));
      expect(reply).toMatchObject({ status: 400, message: expect.stringContaining(contentTypes[other]) });
    });

    it.each(['GET', 'PUT', 'DELETE'])('answers 405 to %s', async (method) => {
      const headers = { 'content-type': contentTypes[encoding] };
      const reply = await readReply(
        await otlp.server.request(`/v1/${signal}`, { method, headers }),
        signal,
        encoding,
      );
      expect([reply.status, reply.headers.get('allow')]).toEqual([405, 'POST']);
    });
  },
);

describe.concurrent('the content type', () => {
  it.each([
    ['json', 'application/json; charset=utf-8'],
    ['json', 'Application/JSON;charset=UTF-8'],
    ['protobuf', 'application/x-protobuf; messageType="ExportLogsServiceRequest"'],
    ['protobuf', 'APPLICATION/X-PROTOBUF'],
  ])('is %s for %s', async (encoding, type) => {
    const stream = otlp.stream('logs', encoding);
    await stream.accept(requestOf('logs'), { 'content-type': type });
    expect(await stream.count()).toBe(1);
  });

  it.each(['text/plain', 'application/grpc', 'application/jsonx', ''])(
    'gets 415 when it is "%s"',
    async (type) => {
      const reply = await otlp.stream('logs', 'json').send(requestOf('logs'), { 'content-type': type });
      expect(reply).toMatchObject({
        status: 415,
        message: expect.stringMatching(/x-protobuf.*application\/json/),
      });
    },
  );
});

describe.concurrent.each(encodings)('as %s', (encoding) => {
  it('a path under /v1 that is not served gets a 404 with a Status', async () => {
    for (const path of ['/v1/log', '/v1development/profiles']) {
      const init = { method: 'POST', headers: { 'content-type': contentTypes[encoding] } };
      expect((await readReply(await otlp.server.request(path, init), 'logs', encoding)).status).toBe(404);
    }
  });

  it('a reply is not compressed for a client that does not offer it', async () => {
    const reply = await otlp.stream('logs', encoding).send('x', { 'accept-encoding': 'identity' });
    expect(reply.headers.get('content-encoding')).toBeNull();
  });

  it('the reply stays small however many records are rejected', async () => {
    const points = Array.from({ length: 5000 }, (_, index) =>
      encoding === 'json' ? { asInt: `${'x'.repeat(200)}${index}` } : { timeUnixNano: '0' },
    );
    const reply = await otlp.stream('metrics', encoding).send(metrics('gauge', points));
    expect(reply.partialSuccess.rejectedDataPoints).toBe(5000);
    expect(reply.body.length).toBeLessThan(2000);
  });

  it("a client's retry is acknowledged and dropped, whether or not the first was written yet", async () => {
    const stream = otlp.stream('traces', encoding);
    await Promise.all([stream.accept(traces([{}, {}])), stream.accept(traces([{}, {}]))]);
    expect(await stream.count()).toBe(2);
    await stream.accept(traces([{}, {}]));
    await stream.accept(traces([{ name: 'another' }]));
    expect(await stream.count()).toBe(3);
  });

  it('the same request to two streams is no retry', async () => {
    const streams = [otlp.stream('logs', encoding), otlp.stream('logs', encoding)];
    for (const stream of streams) await stream.accept(requestOf('logs'));
    for (const stream of streams) expect(await stream.count()).toBe(1);
  });

  it('a request with a record that has no time is a new event each time', async () => {
    const stream = otlp.stream('logs', encoding);
    const request = logs([{ body: anyValue('timed') }, { timeUnixNano: undefined, body: anyValue('ping') }]);
    await stream.accept(request);
    await stream.accept(request);
    expect(await stream.count("body = 'ping'")).toBe(2);
  });

  it('a stream with dropRetries off keeps every repeat', async () => {
    const stream = otlp.stream('logs', encoding);
    await stream.accept(requestOf('logs'));
    const init = {
      method: 'PUT',
      headers: { 'content-type': 'application/json' },
      body: '{"dropRetries":false}',
    };
    expect((await otlp.server.request(`/api/v1/logstream/${stream.name}/settings`, init)).status).toBe(200);
    await stream.accept(requestOf('logs'));
    await stream.accept(requestOf('logs'));
    expect(await stream.count()).toBe(3);
  });
});

describe.concurrent('X-P-Stream', () => {
  it.each(signals)('is %s for that signal when it is left out', async (signal) => {
    expect((await otlp.server.post(`/v1/${signal}`, requestOf(signal))).status).toBe(200);
    expect(await otlp.stream(signal, 'json', signal).count()).toBe(1);
  });

  it('keeps apart names that differ by case or punctuation', async () => {
    const streams = ['otel-logs', 'otel_logs', 'Otel-Logs'].map((name) =>
      otlp.stream('logs', 'protobuf', name),
    );
    for (const stream of streams) await stream.accept(logs([{ body: anyValue(stream.name) }]));
    for (const stream of streams) expect(await stream.select('body')).toEqual([[stream.name]]);
  });

  it.each(['../up', 'a/b', 'a b', 'a"b', '.', 'x'.repeat(121)])('gets 400 when it is %s', async (name) => {
    const reply = await otlp.stream('logs', 'protobuf', name).send(requestOf('logs'));
    expect(reply).toMatchObject({ status: 400, message: expect.stringContaining('stream') });
  });

  it('gets 400 when it names a stream of another signal', async () => {
    const stream = otlp.stream('logs', 'json');
    await stream.accept(requestOf('logs'));
    const reply = await otlp.stream('traces', 'json', stream.name).send(requestOf('traces'));
    expect(reply).toMatchObject({ status: 400, message: expect.stringContaining('holds logs') });
    expect(await stream.count()).toBe(1);
  });
});

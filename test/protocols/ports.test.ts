import { once } from 'node:events';
import { connect } from 'node:http2';
import { createServer } from 'node:net';
import { status } from '@grpc/grpc-js';
import { describe, expect, it, onTestFinished } from 'vitest';
import { greeting } from '../../cli/server/greeting.ts';
import { openPorts } from '../../cli/server/ports.ts';
import { probeAsProtobuf } from '../../cli/verify/probe.ts';
import { failureResponse } from '../../functions/http/failures.ts';
import type { HttpHandler } from '../../functions/http/messages.ts';
import { temporaryFolder } from '../local/folders.ts';
import { eventually, startServer } from '../support/server.ts';
import { call, exportLogs } from './grpc-client.ts';
import { decode } from './wire.ts';

const monitor = { count() {}, warn() {}, error: (message: string) => expect.fail(message) };
const empty = { status: 200, headers: {}, body: '' };

async function open(handler: HttpHandler, grpc = { port: 0, isChosen: true }) {
  const ports = await openPorts(handler, { host: '127.0.0.1', port: 0, key: undefined, grpc }, monitor);
  onTestFinished(() => ports.close());
  return ports;
}

async function takenPort() {
  const other = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void other.close());
  await once(other, 'listening');
  return other.address().port;
}

/** A call whose bytes the test writes itself. */
function rawCall(url: string, headers = {}) {
  const session = connect(url);
  onTestFinished(() => session.destroy());
  const stream = session.request({
    ':method': 'POST',
    ':path': exportLogs,
    'content-type': 'application/grpc',
    ...headers,
  });
  return { session, stream: stream.resume() };
}

describe('the gRPC port', () => {
  it('is done without when the default is taken, and the greeting says so', async () => {
    const port = await takenPort();
    const ports = await open(async () => empty, { port, isChosen: false });
    expect((await fetch(ports.url)).status).toBe(200);
    const text = greeting({ ...ports, grpcPort: port, dataDir: '.', needsKey: false, demo: false });
    expect(text).toContain(`no OTLP/gRPC, since port ${port} is in use`);
  });

  it('stops the start when the user chose it and it is taken', async () => {
    const port = await takenPort();
    await expect(startServer({ args: ['--grpc-port', String(port)] })).rejects.toThrow(
      new RegExp(`Port ${port} is already in use.*--grpc-port`),
    );
  });

  it('can be turned off', async () => {
    const server = await startServer({ args: ['--no-grpc'] });
    expect((await server.stop()).stdout).not.toContain('gRPC');
  });
});

describe('a gRPC call', () => {
  it.each([429, 503])('is told when to try again where HTTP gets a %d', async (httpStatus) => {
    const { grpcUrl } = await open(async (request) => {
      const response = failureResponse(request, { status: httpStatus, code: 'busy', message: 'Später.' });
      return { ...response, headers: { ...response.headers, 'retry-after': '7' } };
    });
    const { error } = await call(grpcUrl, Buffer.alloc(0));
    expect(error).toMatchObject({ code: status.UNAVAILABLE, details: 'Später.' });
    expect(decode('Status', error.metadata.get('grpc-status-details-bin')[0])).toEqual({
      code: status.UNAVAILABLE,
      message: 'Später.',
      details: [{ type: 'type.googleapis.com/google.rpc.RetryInfo', value: { delay: { seconds: 7 } } }],
    });
  });

  it('to a server with no key must name a loopback host', async () => {
    const { grpcUrl } = await open(async () => empty);
    expect((await call(grpcUrl, Buffer.alloc(0))).error).toBeNull();
    const { error } = await call(grpcUrl, Buffer.alloc(0), {
      channel: { 'grpc.default_authority': 'example.com' },
    });
    expect(error.code).toBe(status.PERMISSION_DENIED);
  });

  it('is refused when its frame is wrong, and is no fault when it is cancelled', async () => {
    const outcomes: unknown[] = [];
    let started = 0;
    const { grpcUrl } = await open(async (request) => {
      started++;
      outcomes.push(await request.readBody(100).catch((error) => error.status));
      return empty;
    });
    const frames = [[], [0, 0, 0, 0, 2, 1], [0, 0, 0, 0, 0, 0, 0, 0, 0, 0], [2, 0, 0, 0, 0]];
    for (const frame of frames) await once(rawCall(grpcUrl).stream.end(Buffer.from(frame)), 'close');
    await once(rawCall(grpcUrl, { 'grpc-encoding': 'lz4' }).stream.end(Buffer.of(1, 0, 0, 0, 1, 1)), 'close');
    const { session, stream } = rawCall(grpcUrl);
    stream.write(Buffer.of(0, 0, 0, 0, 9));
    await eventually(() => started === 6, 'the call to begin');
    session.destroy();
    await eventually(() => outcomes.length === 6, 'the call to end');
    expect(outcomes).toEqual([400, 400, 400, 400, 415, 400]);
  });

  it("among hundreds that start before the server's settings arrive is answered", async () => {
    const { grpcUrl } = await open(async (request) => {
      await request.readBody(100);
      return empty;
    });
    const session = connect(grpcUrl, { peerMaxConcurrentStreams: 1000 });
    onTestFinished(() => session.destroy());
    const calls = Array.from({ length: 400 }, async () => {
      const stream = session.request({
        ':method': 'POST',
        ':path': exportLogs,
        'content-type': 'application/grpc',
      });
      const [trailers] = await once(stream.resume().end(Buffer.alloc(5)), 'trailers');
      return trailers['grpc-status'];
    });
    expect(new Set(await Promise.all(calls))).toEqual(new Set(['0']));
  });

  it('that is under way at Ctrl-C is answered and stored', async () => {
    const dataDir = await temporaryFolder();
    const server = await startServer({ dataDir });
    const { session, stream } = rawCall(/gRPC at (\S+)/.exec(server.output.stdout)[1]);
    const message = probeAsProtobuf({ body: 'last', timeNs: BigInt(Date.now()) * 1_000_000n });
    await new Promise((resolve) => stream.write(Buffer.of(0, 0, 0, 0, message.length), resolve));
    await new Promise((resolve) => session.ping(resolve));
    server.child.kill('SIGINT');
    await once(session, 'goaway');
    const [trailers] = await once(stream.end(message), 'trailers');
    expect([trailers['grpc-status'], (await server.ended).status]).toEqual(['0', 0]);

    const again = await startServer({ dataDir });
    onTestFinished(async () => void (await again.kill()));
    expect((await again.query('SELECT body FROM logs')).rows).toEqual([['last']]);
  });
});

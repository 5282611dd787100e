import { setTimeout } from 'node:timers/promises';
import { afterAll, beforeAll, expect, vi } from 'vitest';
import { dataFolder } from '../../shared/local/data-folder.ts';
import { FolderStore } from '../../shared/local/folder-store.ts';
import { recordLines } from './otlp-records.ts';
import {
  contentTypes,
  decodeResponse,
  decodeStatus,
  type Encoding,
  encodeRequest,
  type Signal,
} from './otlp-reference.ts';
import { readTable } from './otlp-tables.ts';
import { type ServerOptions, startServer, type TestServer } from './server.ts';

/** Checks what OTLP asks of every reply, and decodes it: `partialSuccess` on a 200, and else `message`. */
export async function readReply(response: Response, signal: Signal, encoding: Encoding) {
  const { status, headers } = response;
  const body = Buffer.from(await response.arrayBuffer());
  expect(headers.get('content-type')).toBe(contentTypes[encoding]);
  expect(status).not.toBe(500);
  expect(body.length).toBeLessThan(4 * 2 ** 20);
  if (status === 200) return { status, headers, body, ...decodeResponse(signal, encoding, body) };
  const failure = decodeStatus(encoding, body);
  expect(failure.message).toMatch(/\w+ \w+/);
  return { status, headers, body, ...failure };
}

/**
 * One `lakelet serve` for a test file. Each case writes to a stream of its own, so concurrent cases
 * share their waits for the writer.
 */
export function useOtlpServer(options?: ServerOptions) {
  vi.setConfig({ maxConcurrency: 32 });
  let server: TestServer;
  let streamCount = 0;
  let nextDrain: Promise<void> | undefined;

  beforeAll(async () => {
    server = await startServer(options);
  });

  afterAll(async () => {
    await server.drained();
    const { dead_letters } = await server.pipeline();
    const { stderr } = await server.stop();
    expect(dead_letters, stderr).toBe(0);
  });

  /** Resolves when all that was accepted before the call is written. */
  function drained() {
    nextDrain ??= setTimeout(100).then(() => {
      nextDrain = undefined;
      return server.drained();
    });
    return nextDrain;
  }

  function stream(signal: Signal, encoding: Encoding, name = `case_${++streamCount}`) {
    /** `request` is OTLP/JSON to encode, or the body itself. */
    async function send(request: object | string, headers: Record<string, string> = {}) {
      const isBody = typeof request === 'string' || request instanceof Uint8Array;
      const response = await server.request(`/v1/${signal}`, {
        method: 'POST',
        headers: { 'content-type': contentTypes[encoding], 'x-p-stream': name, ...headers },
        body: isBody ? request : encodeRequest(signal, encoding, request),
      });
      return readReply(response, signal, encoding);
    }

    /** Sends a request that must succeed in full. */
    async function accept(request: object | string, headers: Record<string, string> = {}) {
      const { status, message, partialSuccess } = await send(request, headers);
      expect({ status, message, partialSuccess }).toEqual({ status: 200 });
    }

    async function select(columns: string, rest = 'ORDER BY p_time_ns') {
      await drained();
      return (await server.query(`SELECT ${columns} FROM "${name}" ${rest}`)).rows;
    }

    /** Zero for a stream that was never made. */
    async function count(condition = 'true') {
      const rows = await select('count(*)', `WHERE ${condition}`).catch((error) => {
        if (error.message.startsWith('400') && error.message.includes('"unknown_stream"')) return [[0]];
        throw error;
      });
      return rows[0][0];
    }

    async function table() {
      await drained();
      return readTable(new FolderStore(dataFolder(server.dataDir)), name);
    }

    /** The stream's Parquet files hold these requests' records, and no others. */
    async function expectRecords(...requests: object[]) {
      expect(recordLines(signal, [(await table()).toOtlp()])).toEqual(recordLines(signal, requests));
    }

    return { name, send, accept, select, count, table, expectRecords };
  }

  return {
    stream,
    drained,
    get server() {
      return server;
    },
    /** Sends a request to a new stream, and checks that its records were stored as they were. */
    async stored(signal: Signal, encoding: Encoding, request: object) {
      const target = stream(signal, encoding);
      await target.accept(request);
      await target.expectRecords(request);
      return target;
    },
  };
}

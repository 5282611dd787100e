import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { z } from 'zod';
import { type ImportStatus, importStatusSchema } from '../../shared/export/export-api.ts';
import { importLimits } from '../../shared/limits.ts';
import { mediaTypes, type PartialSuccess } from '../../shared/otlp/responses.ts';
import type { StreamKind } from '../../shared/table/built-in-columns.ts';
import { CommandError } from '../command-error.ts';
import type { Chunk } from './chunks.ts';
import { partialSuccessOf } from './otlp-replies.ts';
import type { RetryingClient } from './retrying-client.ts';

const LINE_FEED = Buffer.from('\n');
const acceptedSchema = z.object({ accepted: z.number(), warning: z.string().optional() });

/** The stream that an import writes to. */
export class Target {
  constructor(
    private readonly client: RetryingClient,
    readonly stream: string,
    private readonly timeField: string | undefined,
  ) {}

  get endpoint(): string {
    return this.client.endpoint;
  }

  /** With a request's `key`, it also says whether the stream has that request. */
  status(key = ''): Promise<ImportStatus> {
    return this.client.json(
      `/api/v1/logstream/${encodeURIComponent(this.stream)}/import?key=${key}`,
      importStatusSchema,
    );
  }

  /** Resolves once the server has the body durably, with anything that it had to say. */
  async send(
    kind: StreamKind,
    key: string,
    firstSentAt: number,
    body: Buffer,
  ): Promise<PartialSuccess | undefined> {
    const isJson = kind === 'json';
    const headers = {
      // An HTTP API damages a gzipped body whose type is text.
      'content-type': isJson ? 'application/octet-stream' : mediaTypes.protobuf,
      'content-encoding': 'gzip',
      'x-p-stream': headerValue(this.stream),
      'idempotency-key': key,
      'idempotency-time': new Date(firstSentAt).toISOString(),
      ...(this.timeField && {
        'x-lakelet-time-field': headerValue(this.timeField),
      }),
    };
    const reply = await this.client.request('POST', isJson ? '/api/v1/ingest' : `/v1/${kind}`, {
      headers,
      body,
    });
    if (!isJson) return partialSuccessOf(reply.body);
    const { warning } = this.accepted(reply.body);
    return warning ? { rejected: 0, message: warning } : undefined;
  }

  private accepted(body: Buffer): z.infer<typeof acceptedSchema> {
    try {
      return acceptedSchema.parse(JSON.parse(body.toString()));
    } catch (cause) {
      throw new CommandError(`${this.endpoint} did not answer as Lakelet does. Check --endpoint.`, { cause });
    }
  }
}

/** Protobuf requests that follow one another are one request. */
export function bodyOf(kind: StreamKind, { items }: Chunk): Promise<Buffer> {
  const parts = items.flatMap(({ bytes }) => (kind === 'json' ? [bytes, LINE_FEED] : [bytes]));
  return promisify(gzip)(Buffer.concat(parts), { level: 1, chunkSize: importLimits.requestBytes });
}

/** A header's value is bytes, which `fetch` takes as Latin-1. */
function headerValue(text: string): string {
  return Buffer.from(text).toString('latin1');
}

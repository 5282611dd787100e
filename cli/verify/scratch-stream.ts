import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { z } from 'zod';
import { type ApiClient, ApiError } from '../api-client.ts';
import { CommandError } from '../command-error.ts';
import { type Probe, probeAsJson, probeAsProtobuf } from './probe.ts';

/** Lambda's longest batch window, and a minute for the commit. */
const maxArrivalMs = 6 * 60_000;

const answerSchema = z.object({
  rows: z.array(z.array(z.unknown())),
  engine: z.string(),
  bytes_scanned: z.number(),
});
const runningSchema = z.object({ id: z.string() });

export type Answer = z.infer<typeof answerSchema>;

export interface Sending {
  readonly encoding?: 'protobuf' | 'json';
  readonly gzip?: boolean;
  readonly ageMs?: number;
}

/** The stream that the checks write to and read, through the public API alone. */
export class ScratchStream {
  /** Its name in SQL. */
  readonly table: string;
  private engine: string | undefined;

  constructor(
    private readonly client: ApiClient,
    readonly name: string,
  ) {
    this.table = `"${name}"`;
  }

  /** Sends one row, and resolves when it is committed. */
  async write({ encoding = 'protobuf', gzip = false, ageMs = 0 }: Sending = {}): Promise<Probe> {
    // A part below the millisecond shows whether anything on the way rounds times.
    const probe = { body: randomUUID(), timeNs: BigInt(Date.now() - ageMs) * 1_000_000n + 456_789n };
    const bytes = encoding === 'json' ? probeAsJson(probe) : probeAsProtobuf(probe);
    await this.client.request('POST', '/v1/logs', {
      body: gzip ? gzipSync(bytes) : bytes,
      headers: {
        // A header's value is bytes, which `fetch` takes as Latin-1.
        'x-p-stream': Buffer.from(this.name).toString('latin1'),
        'content-type': encoding === 'json' ? 'application/json' : 'application/x-protobuf',
        ...(gzip && { 'content-encoding': 'gzip' }),
      },
    });
    await this.awaitArrival(probe);
    return probe;
  }

  /** Settles on Athena where the server has it: routing would give these small queries to DuckDB. */
  async chooseEngine(): Promise<string> {
    const answer = await this.query('SELECT 1', { engine: 'athena' }).catch((error: unknown) => {
      if (error instanceof ApiError && error.code === 'unknown_engine') return this.query('SELECT 1');
      throw error;
    });
    this.engine = answer.engine;
    return answer.engine;
  }

  /** Runs on the chosen engine, unless `fields` name another. */
  async query(sql: string, fields: Record<string, unknown> = {}): Promise<Answer> {
    const json = { sql, engine: this.engine, ...fields };
    let response = await this.client.request('POST', '/api/v1/query', { json });
    while (response.status === 202) {
      const { id } = await this.read(response, runningSchema);
      response = await this.client.request('GET', `/api/v1/query/${encodeURIComponent(id)}`);
    }
    return this.read(response, answerSchema);
  }

  private async read<T>(response: Response, schema: z.ZodType<T>): Promise<T> {
    const { data } = schema.safeParse(await response.json().catch(() => undefined));
    if (data) return data;
    throw new CommandError(`${this.client.endpoint} did not answer as Lakelet does. Check --endpoint.`);
  }

  /** Asks DuckDB, since Athena bills every query. */
  private async awaitArrival({ body }: Probe): Promise<void> {
    const deadline = Date.now() + maxArrivalMs;
    const sql = `SELECT 1 FROM ${this.table} WHERE body = ?`;
    for (let pauseMs = 100; Date.now() < deadline; pauseMs = Math.min(pauseMs * 1.5, 2000)) {
      await sleep(pauseMs);
      const answer = await this.query(sql, { params: [body], engine: 'duckdb' }).catch(unlessThrottled);
      if (answer?.rows.length) return;
    }
    throw new CommandError(
      `A row was accepted, and not stored within ${maxArrivalMs / 60_000} minutes. See "lakelet status".`,
    );
  }
}

/** Lakelet's own errors carry a code. One without comes from a busy gateway, and passes. */
function unlessThrottled(error: unknown): undefined {
  if (error instanceof ApiError && !error.code && [429, 503].includes(error.status)) return undefined;
  throw error;
}

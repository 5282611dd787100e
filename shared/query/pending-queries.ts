import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import type { Principal } from '../auth/identity.ts';
import type { Clock } from '../clock.ts';
import { quote, RequestError } from '../errors.ts';
import { queryLimits } from '../limits.ts';
import { decodeJson, encodeJson } from '../store/json-object.ts';
import { prefixes } from '../store/layout.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { type Execution, engineNames, type QueryEngine } from './query-engine.ts';
import { engineReasons } from './route-query.ts';
import { sizeOfRows } from './row-collector.ts';

export const answerFormats = ['json', 'csv', 'arrow'] as const;
export type AnswerFormat = (typeof answerFormats)[number];

/** What it takes to answer a query later. It holds neither the SQL nor its parameters. */
const recordSchema = z.object({
  formatVersion: z.literal(1),
  author: z.string(),
  streams: z.array(z.string()).readonly(),
  engine: z.enum(engineNames),
  reason: z.enum(engineReasons),
  format: z.enum(answerFormats),
  shape: z.object({
    columns: z
      .array(
        z.object({
          name: z.string(),
          type: z.string(),
          isJson: z.boolean(),
          isNumberText: z.boolean().optional(),
        }),
      )
      .readonly(),
    maxRows: z.int(),
    maxBytes: z.int(),
  }),
  startedAt: z.number(),
  planningMs: z.number(),
  filesScanned: z.int(),
});
const storedSchema = recordSchema.extend({ token: z.string() });

/** Both change when another engine takes the query over. */
export interface StartedQuery {
  record: z.infer<typeof recordSchema>;
  execution: Execution;
}

interface HeldQuery {
  readonly query: StartedQuery;
  resultBytes: number;
}

/** Long enough for the slowest query, and then for its answer to be fetched. */
const LIFETIME_MS = queryLimits.maxAthenaMs + queryLimits.resultTtlMs;

/**
 * Queries that outlasted their request. One that runs elsewhere is recorded in the store, where any
 * process can find it. One that runs here ends with this process, so it is held in memory.
 */
export class PendingQueries {
  private readonly held = new Map<string, HeldQuery>();

  constructor(
    private readonly store: ObjectStore,
    private readonly engines: readonly QueryEngine[],
    private readonly clock: Clock,
  ) {}

  async add(query: StartedQuery): Promise<string> {
    const id = randomUUID();
    const { token } = query.execution;
    if (token === undefined) void this.hold(id, { query, resultBytes: 0 });
    else await this.store.putIfAbsent(keyOf(id), encodeJson({ ...query.record, token }));
    return id;
  }

  /** Another caller's query looks like one that does not exist. */
  async get(id: string, principal: Principal): Promise<StartedQuery> {
    const query = this.held.get(id)?.query ?? (await this.load(id));
    if (
      query?.record.author === principal.id &&
      query.record.streams.every((stream) => principal.mayUse(stream)) &&
      this.clock.now() - query.record.startedAt < LIFETIME_MS
    ) {
      return query;
    }
    throw new RequestError(
      404,
      'unknown_query',
      `There is no query ${quote(id)} for this key. It may have been cancelled, or have expired.`,
    );
  }

  async remove(id: string): Promise<void> {
    if (!this.held.delete(id)) await this.store.delete([keyOf(id)]);
  }

  private async load(id: string): Promise<StartedQuery | undefined> {
    const object = z.uuid().safeParse(id).success ? await this.store.get(keyOf(id)) : undefined;
    if (!object) return undefined;
    const { token, ...record } = decodeJson(keyOf(id), object.bytes, storedSchema);
    const execution = this.engines.find(({ name }) => name === record.engine)?.resume?.(token, record.shape);
    return execution && { record, execution };
  }

  private async hold(id: string, held: HeldQuery): Promise<void> {
    this.held.set(id, held);
    // A failure is for whoever polls.
    const result = await held.query.execution.wait(LIFETIME_MS).catch(() => undefined);
    held.resultBytes = sizeOfRows(result?.rows ?? []);
    this.forgetLater(id);
    let bytes = 0;
    for (const [heldId, { resultBytes }] of [...this.held].reverse()) {
      bytes += resultBytes;
      if (bytes > queryLimits.maxHeldResultBytes && resultBytes > 0 && heldId !== id)
        this.held.delete(heldId);
    }
  }

  /** A method of its own, so that the timer keeps only the id alive and not the rows. */
  private forgetLater(id: string): void {
    setTimeout(() => this.held.delete(id), queryLimits.resultTtlMs).unref();
  }
}

function keyOf(id: string): string {
  return `${prefixes.queries}${id}.json`;
}

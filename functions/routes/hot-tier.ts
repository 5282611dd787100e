import * as z from 'zod';
import { quote, RequestError } from '../../shared/errors.ts';
import { byteSizeRule, parseByteSize } from '../../shared/hot-tier/byte-size.ts';
import type { HotTier } from '../../shared/hot-tier/hot-tier.ts';
import { type Stream, tableFolder } from '../../shared/streams/stream.ts';
import { unknownStream } from '../../shared/streams/stream-names.ts';
import type { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { readJsonBody } from '../http/json-body.ts';
import { type HttpResponse, jsonResponse } from '../http/messages.ts';
import type { Route, RouteContext } from '../http/router.ts';
import { STREAM_PATH, streamOf } from './upkeep-settings.ts';

export interface HotTierServices {
  readonly streams: StreamRegistry;
  /** Absent on a data folder, whose files are read in place. Budgets are stored there all the same. */
  readonly hotTier?: HotTier;
}

const PATH = `${STREAM_PATH}/hottier`;

/** Not strict: Parseable's clients send back the fields that they were shown. */
export const budgetBodySchema = z.object({
  size: z
    .union([z.string(), z.number()], byteSizeRule)
    .describe('Bytes, or a size such as "10 GiB".')
    .transform((size) => parseByteSize(String(size)) ?? 0)
    .pipe(z.int().positive(byteSizeRule)),
});

/** Parseable's shape, and `warning`. Sizes are texts such as "1048576 Bytes". */
export const budgetSchema = z.object({
  version: z.literal('v2'),
  size: z.string(),
  used_size: z.string().describe('In the cache of the process that answered.'),
  available_size: z.string(),
  oldest_date_time_entry: z.string().optional().describe('The time of the oldest cached row.'),
  warning: z.string().optional().describe('Why the budget does not take full effect here.'),
});

/** The counts are since the process started. */
export const cacheSchema = z.object({
  size_bytes: z.int().describe('0 on a data folder, which needs no cache.'),
  used_bytes: z.int(),
  files: z.int(),
  hits: z.int(),
  misses: z.int(),
  bytes_fetched: z.int(),
  evictions: z.int(),
});

export function hotTierRoutes({ streams, hotTier }: HotTierServices): Route[] {
  async function show(stream: Stream): Promise<HttpResponse> {
    const size = stream.settings.hotTierBytes;
    if (size === undefined)
      throw new RequestError(404, 'no_hot_tier', `The stream ${quote(stream.name)} has no hot tier budget.`);
    await hotTier?.adopt(stream);
    const used = hotTier?.files.bytesOf(tableFolder(stream)) ?? 0;
    const oldest = await hotTier?.oldestRow(stream);
    return jsonResponse({
      version: 'v2',
      size: `${size} Bytes`,
      used_size: `${used} Bytes`,
      available_size: `${Math.max(0, size - used)} Bytes`,
      oldest_date_time_entry: oldest === undefined ? undefined : new Date(oldest).toISOString(),
      warning: warningAbout(size, hotTier),
    } satisfies z.infer<typeof budgetSchema>);
  }

  /** The cache learns of a budget only from the stored record, so a write that fails changes nothing. */
  async function store(context: RouteContext, hotTierBytes: number | undefined): Promise<Stream> {
    const { name } = await streamOf(streams, context);
    const stream = await streams.updateSettings(name, { hotTierBytes });
    if (!stream) throw unknownStream(name);
    await hotTier?.adopt(stream);
    return stream;
  }

  return [
    {
      method: 'GET',
      path: PATH,
      access: 'read',
      handle: async (context) => show(await streamOf(streams, context)),
    },
    {
      method: 'PUT',
      path: PATH,
      access: 'admin',
      async handle(context) {
        const { size } = await readJsonBody(context.request, budgetBodySchema);
        const stream = await store(context, size);
        await hotTier?.fillBriefly(stream);
        return { ...(await show(stream)), audit: { details: { size } } };
      },
    },
    {
      method: 'DELETE',
      path: PATH,
      access: 'admin',
      async handle(context) {
        const stream = await store(context, undefined);
        await hotTier?.files.keepOnly(tableFolder(stream), []);
        return jsonResponse({ stream: stream.name, status: 'deleted' });
      },
    },
    {
      method: 'GET',
      path: '/api/v1/hottier',
      access: 'admin',
      handle: async () => jsonResponse(describeCache(hotTier)),
    },
  ];
}

function warningAbout(size: number, hotTier: HotTier | undefined): string | undefined {
  if (!hotTier) return 'This server reads its data folder in place, so it caches nothing.';
  if (size <= hotTier.prefetchBytes) return undefined;
  return `This process can prefetch only ${hotTier.prefetchBytes} bytes, for all streams together. A query node with a larger --hot-tier-size can use more.`;
}

function describeCache(hotTier: HotTier | undefined): z.infer<typeof cacheSchema> {
  const { sizeBytes = 0, usage, counts } = hotTier?.files ?? {};
  return {
    size_bytes: sizeBytes,
    used_bytes: usage?.bytes ?? 0,
    files: usage?.files ?? 0,
    hits: counts?.HotTierHits ?? 0,
    misses: counts?.HotTierMisses ?? 0,
    bytes_fetched: counts?.HotTierBytesFetched ?? 0,
    evictions: counts?.HotTierEvictions ?? 0,
  };
}

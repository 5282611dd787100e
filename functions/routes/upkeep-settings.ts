import * as z from 'zod';
import { upkeepLimits } from '../../shared/limits.ts';
import type { Stream, StreamSettings } from '../../shared/streams/stream.ts';
import { unknownStream } from '../../shared/streams/stream-names.ts';
import type { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { visibleStream } from '../../shared/streams/visible-streams.ts';
import { storageClasses } from '../../shared/upkeep/storage-classes.ts';
import { readJsonBody } from '../http/json-body.ts';
import { jsonResponse } from '../http/messages.ts';
import type { Route, RouteContext } from '../http/router.ts';

export const STREAM_PATH = '/api/v1/logstream/{stream}';

const daysRule = `expected whole days, from 1 to ${upkeepLimits.maxDays}`;
const days = z.int(daysRule).min(1, daysRule).max(upkeepLimits.maxDays, daysRule);

/** A field that is left out stays as it is, and null gives it its default. */
export const settingsSchema = z.strictObject({
  dropRetries: z.boolean().nullish(),
  retentionDays: days.nullish(),
  tiering: z.strictObject({ afterDays: days, storageClass: z.enum(storageClasses) }).nullish(),
});

/** Parseable's list of tasks. */
export const retentionSchema = z
  .array(
    z.strictObject({
      description: z.string().max(1000).optional(),
      action: z.literal('delete'),
      duration: z
        .string()
        .regex(/^\d{1,9}d$/, 'expected days, such as "30d"')
        .transform((text) => Number.parseInt(text, 10))
        .pipe(days),
    }),
    'expected a list, such as [{"action": "delete", "duration": "30d"}]',
  )
  .max(1, 'expected one task at most');

/** The stream that a route's path names. */
export function streamOf(streams: StreamRegistry, { param, principal }: RouteContext): Promise<Stream> {
  return visibleStream(streams, principal, param('stream'));
}

export function settingsRoutes(streams: StreamRegistry): Route[] {
  /** GET and PUT of one view of a stream's settings. Both answer with the settings as they now are. */
  function view(
    name: string,
    show: (settings: StreamSettings) => unknown,
    changesOf: (context: RouteContext) => Promise<Partial<StreamSettings>>,
  ): Route[] {
    const path = `${STREAM_PATH}/${name}`;
    return [
      {
        method: 'GET',
        path,
        access: 'read',
        handle: async (context) => jsonResponse(show((await streamOf(streams, context)).settings)),
      },
      {
        method: 'PUT',
        path,
        access: 'admin',
        async handle(context) {
          const stream = await streamOf(streams, context);
          const updated = await streams.updateSettings(stream.name, await changesOf(context));
          if (!updated) throw unknownStream(stream.name);
          return jsonResponse(show(updated.settings));
        },
      },
    ];
  }

  return [
    ...view('settings', showSettings, readSettings),
    ...view('retention', showRetention, readRetention),
  ];
}

function showSettings({ dropRetries, retentionDays, tiering }: StreamSettings): unknown {
  return { dropRetries, retentionDays: retentionDays ?? null, tiering: tiering ?? null };
}

async function readSettings({ request }: RouteContext): Promise<Partial<StreamSettings>> {
  const body = await readJsonBody(request, settingsSchema);
  const changes = Object.fromEntries(Object.entries(body).map(([name, value]) => [name, value ?? undefined]));
  // A description of the old period would mislead.
  return 'retentionDays' in body ? { ...changes, retentionDescription: undefined } : changes;
}

function showRetention({ retentionDays, retentionDescription = '' }: StreamSettings): unknown {
  if (retentionDays === undefined) return [];
  return [{ description: retentionDescription, action: 'delete', duration: `${retentionDays}d` }];
}

async function readRetention({ request }: RouteContext): Promise<Partial<StreamSettings>> {
  const [task] = await readJsonBody(request, retentionSchema);
  return { retentionDays: task?.duration, retentionDescription: task?.description };
}

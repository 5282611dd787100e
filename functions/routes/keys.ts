import * as z from 'zod';
import { auditStream, isAuditName } from '../../shared/audit/audit-stream.ts';
import { rateSchema, streamListSchema } from '../../shared/auth/access-settings.ts';
import type { ApiKey, ApiKeys, KeyChanges } from '../../shared/auth/api-keys.ts';
import { anonymousId, isUnlimitedAdmin } from '../../shared/auth/identity.ts';
import { isKeyId } from '../../shared/auth/key-text.ts';
import { permissionsOf, roles } from '../../shared/auth/roles.ts';
import { parseTime } from '../../shared/codec/parse-time.ts';
import { RequestError } from '../../shared/errors.ts';
import { accessLimits } from '../../shared/limits.ts';
import { readJsonBody } from '../http/json-body.ts';
import { type HttpResponse, jsonResponse } from '../http/messages.ts';
import type { Route, RouteContext, RouteResponse } from '../http/router.ts';

const PATH = '/api/v1/keys';
const LAST_TIME = Date.UTC(9999, 11, 31, 23, 59, 59, 999);

const openWarning =
  'This server has no admin key, so a request with no key may do anything. Set LAKELET_ADMIN_KEY.';
const expiryRule =
  'expected a time (2027-01-31T12:00:00Z or an epoch number), "now", or a span such as "90d"';

const name = z.string().trim().min(1, 'expected a name, not empty text').max(accessLimits.maxKeyNameLength);
const expiry = z.union([z.string(), z.number(), z.bigint()], expiryRule).transform((input, context) => {
  // In a query a bare span means that long ago. Here it can only mean from now.
  const ns = parseTime(/^\s*\d+\s*[a-z]/.test(String(input)) ? `now+${input}` : input, Date.now());
  if (ns !== undefined && ns >= 0n) return Math.min(Number(ns / 1_000_000n), LAST_TIME);
  context.addIssue(expiryRule);
  return z.NEVER;
});

/** A field that is left out stays as it is, and null clears it. A key's role and streams never change. */
export const changesSchema = z.strictObject({
  name: name.optional(),
  expires_at: expiry.nullish(),
  requests_per_minute: rateSchema.nullish(),
});

export const newKeySchema = changesSchema.extend({
  name,
  role: z.enum(roles),
  streams: streamListSchema
    .refine((names) => !names.some(isAuditName), `only an admin of all streams may read ${auditStream}`)
    .nullish(),
});

/** The API keys, and what a caller's own key or token gives it. */
export function keyRoutes({ keys }: { readonly keys: ApiKeys }): Route[] {
  function show(key: ApiKey): object {
    return {
      id: key.id,
      name: key.name,
      role: key.role,
      streams: key.streams ?? null,
      requests_per_minute: key.requestsPerMinute ?? null,
      created_at: timeText(key.createdAt),
      created_by: key.createdBy,
      expires_at: timeText(key.expiresAt),
      status: keys.hasExpired(key) ? 'expired' : 'active',
    };
  }

  async function create({ request, principal }: RouteContext): Promise<RouteResponse> {
    const body = await readJsonBody(request, newKeySchema);
    const changes = changesOf(body);
    if (keys.hasExpired(changes))
      throw new RequestError(400, 'invalid_request', '"expires_at": expected a time that is still to come.');
    const { key, text } = await keys.create({
      ...changes,
      name: body.name,
      role: body.role,
      streams: body.streams ? [...new Set(body.streams)] : undefined,
      createdBy: principal.id,
    });
    const warning = principal.id === anonymousId ? openWarning : undefined;
    return {
      ...uncached({ ...show(key), key: text, warning }),
      audit: { keyId: key.id, details: show(key) },
    };
  }

  function routeOnKey(
    method: Route['method'],
    act: (id: string, context: RouteContext) => Promise<object | undefined>,
  ): Route {
    return {
      method,
      path: `${PATH}/{key}`,
      access: 'admin',
      async handle(context) {
        const id = context.param('key');
        const details = isKeyId(id) ? await act(id, context) : undefined;
        if (details) return { ...uncached(details), audit: { details } };
        // Not quoted, since it may be a whole key, given by mistake.
        throw new RequestError(
          404,
          'unknown_key',
          "No key has that id: the 16 characters after a key's prefix.",
        );
      },
    };
  }

  return [
    {
      method: 'GET',
      path: '/api/v1/me',
      access: 'caller',
      handle: async (context) => describeCaller(context),
    },
    { method: 'POST', path: PATH, access: 'admin', handle: create },
    {
      method: 'GET',
      path: PATH,
      access: 'admin',
      handle: async () => uncached({ keys: (await keys.list()).map(show) }),
    },
    routeOnKey('PUT', async (id, { request }) => {
      const key = await keys.update(id, changesOf(await readJsonBody(request, changesSchema)));
      return key && show(key);
    }),
    routeOnKey('DELETE', async (id) => {
      const key = await keys.revoke(id);
      return key && { ...show(key), status: 'revoked' };
    }),
  ];
}

function changesOf({ name, expires_at, requests_per_minute }: z.infer<typeof changesSchema>): KeyChanges {
  return {
    ...(name !== undefined && { name }),
    ...(expires_at !== undefined && { expiresAt: expires_at ?? undefined }),
    ...(requests_per_minute !== undefined && { requestsPerMinute: requests_per_minute ?? undefined }),
  };
}

function describeCaller({ principal }: RouteContext): HttpResponse {
  return uncached({
    id: principal.id,
    name: principal.name ?? null,
    role: principal.role,
    permissions: permissionsOf(principal.role),
    streams: principal.streams ?? null,
    unlimited_admin: isUnlimitedAdmin(principal),
    requests_per_minute: principal.requestsPerMinute ?? null,
    expires_at: timeText(principal.expiresAt),
  });
}

function timeText(ms: number | undefined): string | null {
  return ms === undefined ? null : new Date(Math.min(ms, LAST_TIME)).toISOString();
}

function uncached(value: object): HttpResponse {
  const response = jsonResponse(value);
  return { ...response, headers: { ...response.headers, 'cache-control': 'no-store' } };
}

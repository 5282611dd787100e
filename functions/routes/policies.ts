import { randomBytes } from 'node:crypto';
import { quote, RequestError } from '../../shared/errors.ts';
import { compilePatterns } from '../../shared/policies/own-patterns.ts';
import { type Policies, policiesSchema } from '../../shared/policies/policy.ts';
import type { Stream } from '../../shared/streams/stream.ts';
import { unknownStream } from '../../shared/streams/stream-names.ts';
import type { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { readJsonBody } from '../http/json-body.ts';
import { jsonResponse } from '../http/messages.ts';
import type { Route, RouteResponse } from '../http/router.ts';
import { STREAM_PATH, streamOf } from './upkeep-settings.ts';

const path = `${STREAM_PATH}/policies`;

/** A stream's PII and sampling policies. Each route answers with them as they now are. */
export function policyRoutes({ streams }: { readonly streams: StreamRegistry }): Route[] {
  /** The secret is made once and outlives the policies, so that a value's hash never changes. */
  async function store({ name }: Stream, policies: Policies | undefined): Promise<RouteResponse> {
    const secret = policies && { policySecret: randomBytes(32).toString('hex') };
    const updated = await streams.updateSettings(name, { policies }, secret);
    if (!updated) throw unknownStream(name);
    return show(updated);
  }

  return [
    {
      method: 'GET',
      path,
      access: 'read',
      handle: async (context) => show(await streamOf(streams, context)),
    },
    {
      method: 'PUT',
      path,
      access: 'admin',
      async handle(context) {
        const stream = await streamOf(streams, context);
        const policies = await readJsonBody(context.request, policiesSchema);
        await check(policies, stream);
        return store(stream, policies);
      },
    },
    {
      method: 'DELETE',
      path,
      access: 'admin',
      handle: async (context) => store(await streamOf(streams, context), undefined),
    },
  ];
}

function show({ settings }: Stream): RouteResponse {
  return jsonResponse(settings.policies ?? {});
}

async function check({ pii, sampling, tail_sampling }: Policies, stream: Stream): Promise<void> {
  // A body that got lost on its way must not switch masking off.
  if (!pii && !sampling && !tail_sampling) {
    const message = 'Give "pii", "sampling" or "tail_sampling". To remove all policies, use DELETE.';
    throw new RequestError(400, 'invalid_request', message);
  }
  if (tail_sampling && !stream.isUndecided && stream.signal !== 'traces') {
    const message = `"tail_sampling" is for traces, which the stream ${quote(stream.name)} does not hold.`;
    throw new RequestError(400, 'wrong_signal', message);
  }
  if (pii) await compilePatterns(pii);
}

import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import middy from '@middy/core';
import * as z from 'zod';
import { readAccessSettings } from '../../shared/auth/access-settings.ts';
import { ApiKeys } from '../../shared/auth/api-keys.ts';
import { adminKeyAccess } from '../../shared/auth/authenticator.ts';
import { withKeysAndTokens } from '../../shared/auth/credentials.ts';
import { clientConfig } from '../../shared/aws/client-config.ts';
import { GatewaySockets } from '../../shared/aws/gateway-sockets.ts';
import { PowertoolsMonitor } from '../../shared/aws/powertools-monitor.ts';
import { S3Store } from '../../shared/aws/s3-store.ts';
import { secretKey } from '../../shared/aws/secret-key.ts';
import { ConnectionStore } from '../../shared/live/connection-store.ts';
import { holderCheck } from '../../shared/live/holders.ts';
import { Lease } from '../../shared/live/lease.ts';
import { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { Tables } from '../../shared/table/tables.ts';
import { Relay } from '../live/relay.ts';
import { TailHub } from '../live/tail-hub.ts';
import { withDeadline } from './deadline.ts';
import { duckDbRoom } from './duckdb-room.ts';
import { readEnvironment } from './environment.ts';
import type { GatewayResult } from './gateway-events.ts';
import { monitoring } from './monitoring.ts';
import { socketEventHandler, socketEventSchema } from './socket-events.ts';

/** Time to store each connection's place, and call a successor. */
const handOverMarginMs = 30_000;

const relayEvent = { task: 'relay' } as const;
const eventSchema = z.union([socketEventSchema, z.object({ task: z.literal(relayEvent.task) })]);

const environment = readEnvironment();
const monitor = new PowertoolsMonitor();
const store = new S3Store(environment.LAKELET_BUCKET);
const keys = new ApiKeys(store, { isShared: true });
const adminKey = secretKey(environment.LAKELET_ADMIN_KEY_SECRET_ARN);
const lambda = new LambdaClient(clientConfig());
const lake = { store, streams: new StreamRegistry(store), tables: new Tables(store, { monitor }) };
const services = {
  monitor,
  connections: new ConnectionStore(store),
  sockets: new GatewaySockets(environment.LAKELET_WEBSOCKET_URL),
  hub: new TailHub({ ...lake, monitor, scratch: duckDbRoom() }),
  checkHolder: holderCheck(keys, adminKey),
};

async function wake(): Promise<void> {
  if (await new Lease(store).isTaken()) return;
  const FunctionName = process.env.AWS_LAMBDA_FUNCTION_NAME;
  await lambda.send(
    new InvokeCommand({ FunctionName, InvocationType: 'Event', Payload: JSON.stringify(relayEvent) }),
  );
}

const authenticate = withKeysAndTokens(adminKeyAccess(adminKey), keys, readAccessSettings(process.env));
const onSocketEvent = socketEventHandler({ ...services, authenticate, wake });

// As in the writer, middy must not abandon work that would resume in the next event.
export const handler = middy<unknown, GatewayResult | undefined>({ timeoutEarlyInMillis: 0 })
  .use(monitoring(monitor))
  .handler(async (input, context) => {
    const event = eventSchema.parse(input);
    if ('requestContext' in event) return onSocketEvent(event);
    const relay = new Relay(services, new Lease(store));
    if (await withDeadline(context, handOverMarginMs, (signal) => relay.run(signal))) await wake();
    return undefined;
  });

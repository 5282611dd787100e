import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { AthenaClient } from '@aws-sdk/client-athena';
import { AthenaEngine } from '../../shared/aws/athena-engine.ts';
import { clientConfig } from '../../shared/aws/client-config.ts';
import { oldestMessageAge } from '../../shared/aws/sqs-age.ts';
import { SqsQueue } from '../../shared/aws/sqs-queue.ts';
import { SqsSender } from '../../shared/aws/sqs-sender.ts';
import { HotTier } from '../../shared/hot-tier/hot-tier.ts';
import { DuckDbEngine } from '../../shared/query/duckdb-engine.ts';
import { createQueryService } from '../../shared/query/query-service.ts';
import { encodeJson } from '../../shared/store/json-object.ts';
import { Tables } from '../../shared/table/tables.ts';
import { apiRoutes } from '../routes/api-routes.ts';
import { uiRoutes } from '../routes/ui.ts';
import { duckDbRoom } from './duckdb-room.ts';
import { gatewayHandler } from './gateway-handler.ts';

export const handler = gatewayHandler(({ store, streams, keys, monitor }, environment, { jwt }) => {
  const lake = { store, streams, tables: new Tables(store, { monitor }) };
  const athena = new AthenaEngine({
    client: new AthenaClient(clientConfig()),
    database: environment.LAKELET_DATABASE,
    workGroup: environment.LAKELET_WORKGROUP,
  });
  const scratch = duckDbRoom();
  // Outside the scratch folder, so that a process which starts on a used disk finds it. It shares the room
  // of an export's one file, since an instance serves one request at a time.
  const folder = join(tmpdir(), 'lakelet-hot-tier');
  const hotTier = new HotTier({
    ...lake,
    monitor,
    folder,
    sizeBytes: scratch.maxScratchBytes,
    isFrozenWhenIdle: true,
  });
  const duckDb = new DuckDbEngine({ store, hotTier, ...scratch });
  const queue = new SqsQueue({
    queueUrl: environment.LAKELET_QUEUE_URL,
    deadLetterQueueUrl: environment.LAKELET_DEAD_LETTER_QUEUE_URL,
    store,
    oldestAgeMs: oldestMessageAge(environment.LAKELET_QUEUE_URL, monitor),
  });
  // Users' SQL runs with this function's role, so changing a table is left to the maintenance function.
  const jobs = new SqsSender(environment.LAKELET_JOB_QUEUE_URL, store);
  const routes = apiRoutes({
    ...lake,
    keys,
    scratch,
    hotTier,
    webSocketUrl: environment.LAKELET_WEBSOCKET_URL,
    queue,
    monitor,
    queries: createQueryService({ ...lake, hotTier, engines: [duckDb, athena], serverless: true }),
    submit: (job) => jobs.send(encodeJson(job)).then(() => undefined),
  });
  // The bundle has the built UI beside its one module.
  const uiFolder = fileURLToPath(new URL('web', import.meta.url));
  return [...routes, ...uiRoutes({ folder: uiFolder, isOpen: false, jwt, monitor })];
});

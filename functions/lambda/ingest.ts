import { S3Store } from '../../shared/aws/s3-store.ts';
import { SqsSender } from '../../shared/aws/sqs-sender.ts';
import { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { ingestRoutes } from '../routes/ingest-routes.ts';
import { gatewayHandler } from './gateway-handler.ts';

export const handler = gatewayHandler((environment, monitor) => {
  const store = new S3Store(environment.LAKELET_BUCKET);
  const queue = new SqsSender(environment.LAKELET_QUEUE_URL, store);
  return ingestRoutes({ streams: new StreamRegistry(store), queue, monitor });
});

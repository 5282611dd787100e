import { ingestRoutes } from '../routes/ingest-routes.ts';
import { gatewayHandler } from './gateway-handler.ts';

export const handler = gatewayHandler(ingestRoutes);

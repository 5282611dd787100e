import { Client, credentials, Metadata, type ServiceError } from '@grpc/grpc-js';

export const exportLogs = '/opentelemetry.proto.collector.logs.v1.LogsService/Export';

const unchanged = (bytes: Buffer) => bytes;

/** One unary call by gRPC's own client, on a connection of its own. */
export function call(
  url: string,
  message: Uint8Array,
  { method = exportLogs, headers = {}, channel = {} } = {},
) {
  const options = { 'grpc.enable_http_proxy': 0, 'grpc.use_local_subchannel_pool': 1, ...channel };
  const client = new Client(new URL(url).host, credentials.createInsecure(), options);
  const metadata = Metadata.fromHttp2Headers(headers);
  return new Promise<{ error: ServiceError | null; reply?: Buffer }>((resolve) => {
    client.makeUnaryRequest(method, unchanged, unchanged, Buffer.from(message), metadata, (error, reply) => {
      client.close();
      resolve({ error, reply });
    });
  });
}

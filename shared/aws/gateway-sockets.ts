import {
  ApiGatewayManagementApiClient,
  DeleteConnectionCommand,
  PostToConnectionCommand,
} from '@aws-sdk/client-apigatewaymanagementapi';
import { clientConfig } from './client-config.ts';
import { statusOf, unavailable } from './service-errors.ts';

/** The clients of an API Gateway WebSocket API. */
export class GatewaySockets {
  private readonly client: ApiGatewayManagementApiClient;

  /** @param url Where clients connect, with the stage. */
  constructor(url: string) {
    // A call whose answer was lost may have sent its message, so trying again could repeat it.
    const settings = { ...clientConfig(), endpoint: url.replace(/^ws/, 'http'), maxAttempts: 1 };
    this.client = new ApiGatewayManagementApiClient(settings);
  }

  /** False when the client has left. */
  send(id: string, text: string): Promise<boolean> {
    const command = new PostToConnectionCommand({ ConnectionId: id, Data: text });
    return unlessGone('send to a WebSocket', this.client.send(command));
  }

  async close(id: string): Promise<void> {
    await unlessGone(
      'close a WebSocket',
      this.client.send(new DeleteConnectionCommand({ ConnectionId: id })),
    );
  }
}

async function unlessGone(to: string, call: Promise<unknown>): Promise<boolean> {
  try {
    await call;
    return true;
  } catch (error) {
    if (statusOf(error) === 410) return false;
    throw unavailable(to, error);
  }
}

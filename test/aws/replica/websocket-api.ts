import { randomBytes, randomUUID } from 'node:crypto';
import type { IncomingMessage, Server } from 'node:http';
import { type WebSocket, WebSocketServer } from 'ws';
import { type Account, AwsError } from './account.ts';
import type { AwsCall } from './aws-calls.ts';
import { collapsed, type FunctionFinder, grouped, headerPairs, replyOf, within } from './gateway.ts';
import { jsonReply, type Reply, splitTarget } from './http.ts';

const maxFrameBytes = 32 * 1024;
const maxMessageBytes = 128 * 1024;
const timeoutMs = 29_000;

/** The template's WebSocket API: its clients connect to `server`, and functions reach them through `manage`. */
export class WebSocketApi {
  readonly #clients = new Map<string, WebSocket>();
  readonly #apiId: string;
  readonly #stage: string;

  constructor(
    readonly account: Account,
    readonly functionAt: FunctionFinder,
    server: Server,
  ) {
    const apis = account.stack.all<{ ProtocolType: string }>('AWS::ApiGatewayV2::Api');
    const stages = account.stack.all<{ ApiId: string; StageName: string; AutoDeploy?: boolean }>(
      'AWS::ApiGatewayV2::Stage',
    );
    const api = apis.find(({ ProtocolType }) => ProtocolType === 'WEBSOCKET');
    const stage = stages.find(({ ApiId, AutoDeploy }) => ApiId === api?.id && AutoDeploy);
    if (!stage) throw new Error('The template has no WebSocket API that is deployed.');
    this.#apiId = stage.ApiId;
    this.#stage = stage.StageName;

    server.on('upgrade', async (incoming, socket, head) => {
      socket.on('error', () => socket.destroy());
      const id = randomBytes(11).toString('base64');
      const { status, headers, body } = await this.#connect(id, incoming);
      if (status !== 200) {
        socket.end(`HTTP/1.1 ${status} Refused\r\ncontent-length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
        return;
      }
      const handleProtocols = () => (headers['Sec-WebSocket-Protocol'] as string | undefined) ?? false;
      const acceptor = new WebSocketServer({ noServer: true, maxPayload: maxFrameBytes, handleProtocols });
      acceptor.handleUpgrade(incoming, socket, head, (client) => this.#serve(id, client));
    });
  }

  async manage({ operation, input }: AwsCall): Promise<object> {
    const client = this.#clients.get(String(input.id));
    if (!client || client.readyState !== client.OPEN) throw new AwsError('GoneException', 'Gone', 410);
    const data = input.data as Buffer;
    if (data.length > maxMessageBytes) {
      this.account.report(`A message of ${data.length} bytes is too large for a WebSocket API.`);
      throw new AwsError('PayloadTooLargeException', 'Message too long', 413);
    }
    if (operation === 'DeleteConnection') client.close(1000);
    else client.send(data.toString());
    return {};
  }

  close(): void {
    for (const client of this.#clients.values()) client.terminate();
  }

  async #connect(id: string, { url = '/', headers, rawHeaders }: IncomingMessage): Promise<Reply> {
    const { path, queryString } = splitTarget(url);
    if (path !== `/${this.#stage}`) return jsonReply(403, { message: 'Forbidden' });
    const last = (values: string[]) => values.at(-1);
    const pairs = headerPairs({ method: 'GET', target: url, headers, rawHeaders, body: Buffer.of() });
    return this.#route('$connect', 'CONNECT', id, {
      headers: collapsed(grouped(pairs.filter(([name]) => !/^upgrade$/i.test(name))), last),
      queryStringParameters: queryString
        ? collapsed(grouped(new URLSearchParams(queryString)), last)
        : undefined,
    });
  }

  #serve(id: string, client: WebSocket): void {
    this.#clients.set(id, client);
    client.on('error', () => client.terminate());
    // As on AWS, a message does not wait for the one before it.
    client.on('message', (data) => this.#route('$default', 'MESSAGE', id, { body: String(data) }));
    client.on('close', () => {
      this.#clients.delete(id);
      return this.#route('$disconnect', 'DISCONNECT', id, {});
    });
  }

  async #route(routeKey: string, eventType: string, connectionId: string, fields: object): Promise<Reply> {
    const { stack } = this.account;
    const failure = jsonReply(502, { message: 'Internal server error' });
    const route = stack
      .all<{ ApiId: string; RouteKey: string; Target: string }>('AWS::ApiGatewayV2::Route')
      .find(({ ApiId, RouteKey }) => ApiId === this.#apiId && RouteKey === routeKey);
    const integration = stack
      .all<{ IntegrationUri: string }>('AWS::ApiGatewayV2::Integration')
      .find(({ id }) => route?.Target === `integrations/${id}`);
    if (!integration) return failure;
    const target = this.functionAt(integration.IntegrationUri);
    const source = stack.arn('execute-api', `${this.#apiId}/${this.#stage}/${routeKey}`);
    if (!target.permits('apigateway.amazonaws.com', source)) return failure;
    const requestContext = {
      routeKey,
      eventType,
      connectionId,
      apiId: this.#apiId,
      stage: this.#stage,
      requestId: randomUUID(),
      requestTimeEpoch: Date.now(),
    };
    const outcome = await within(
      timeoutMs,
      target.invoke({ requestContext, isBase64Encoded: false, ...fields }),
    );
    return (outcome && !outcome.failure && replyOf(outcome.result, false)) || failure;
  }
}

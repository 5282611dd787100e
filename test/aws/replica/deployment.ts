import { randomUUID } from 'node:crypto';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { GetSecretValueCommand } from '@aws-sdk/client-secrets-manager';
import { assemblyOf, type Parts, templateFile, type Variant } from '../parts.ts';
import { Account } from './account.ts';
import { Athena } from './athena.ts';
import { ReplicaClock } from './clock.ts';
import { listen } from './http.ts';
import { httpApi } from './http-api.ts';
import { type FunctionResource, LambdaFunction } from './lambda.ts';
import { administratorClients, createResources } from './resources.ts';
import { restApi } from './rest-api.ts';
import { type EventSourceMapping, SqsPoller } from './sqs-poller.ts';
import { region, Stack } from './stack.ts';
import { TrinoCatalogs } from './trino-catalogs.ts';
import { WebSocketApi } from './websocket-api.ts';

export type Deployment = Awaited<ReturnType<typeof deploy>>;

/** Deploys a synthesised variant in a new account. `faults` gathers what would have gone wrong on AWS. */
export async function deploy(parts: Parts, variant: Variant) {
  const faults: string[] = [];
  const report = (fault: unknown) => void faults.push(String(fault));
  const assembly = assemblyOf(parts, variant);
  const scratch = await mkdtemp(join(parts.folder, 'functions-'));

  const endpoint = await listen((request) => account.handle(request), report);
  const stack = new Stack(JSON.parse(await readFile(join(assembly, templateFile), 'utf8')), endpoint.url);
  const account: Account = new Account(stack, parts.motoUrl, new ReplicaClock(), report);
  const athena = new Athena(account, new TrinoCatalogs(parts.trinoUrl, stack));
  account.services.set('athena', (call) => athena.handle(call));
  const clients = administratorClients(endpoint.url);
  await createResources(stack, clients);

  const functions = stack
    .all<FunctionResource>('AWS::Lambda::Function')
    .map((resource) => new LambdaFunction(resource, account, { node: parts.node, assembly, scratch }));
  const functionAt = (uri: string) =>
    only(functions, uri, ({ resource }) => uri.split(/[:/]/).includes(resource.identity.Ref ?? ''));

  const pollers = stack
    .all<EventSourceMapping & { FunctionName: string }>('AWS::Lambda::EventSourceMapping')
    .map((mapping) => {
      const target = functionAt(mapping.FunctionName);
      const queueUrl = checkMapping(account, mapping, target);
      return {
        target,
        poller: new SqsPoller(clients.sqs, queueUrl, mapping, (event) => target.invoke(event)),
      };
    });

  const sockets = new WebSocketApi(account, functionAt, endpoint.server);
  account.services.set('execute-api', (call) => sockets.manage(call));
  // Only calls that do not wait for the result come here. They are not tried again.
  account.services.set('lambda', async ({ input }) => {
    functionAt(String(input.name)).invoke(input.event).catch(report);
    return {};
  });

  const isRest = stack.all('AWS::ApiGateway::RestApi').length > 0;
  const gateway = await listen((isRest ? restApi : httpApi)(stack, functionAt), report);
  const urlOf = (output: string) => stack.output(output).replace(/^https:\/\/[^/]+/, gateway.url);
  const secret = await clients.secrets.send(
    new GetSecretValueCommand({ SecretId: stack.output('AdminKeySecretArn') }),
  );
  const named = (name: string) => only(functions, name, ({ resource }) => resource.id.includes(name));

  return {
    stack,
    account,
    athena,
    clients,
    faults,
    apiUrl: urlOf('ApiUrl'),
    otlpUrl: urlOf('OtlpEndpoint'),
    adminKey: secret.SecretString ?? '',
    functions: {
      ingest: named('IngestFunction'),
      writer: named('WriterFunction'),
      api: named('ApiFunction'),
      maintenance: named('MaintenanceFunction'),
      tail: named('TailFunction'),
    },
    pollerOf: (consumer: LambdaFunction) =>
      only(pollers, consumer.resource.id, ({ target }) => target === consumer).poller,
    fireSchedules: () => fireSchedules(stack, functionAt),
    async destroy(): Promise<void> {
      gateway.close();
      const stopping = pollers.map(({ poller }) => poller.stop());
      for (const each of functions) {
        each.throttled = true;
        each.recycle();
      }
      sockets.close();
      await Promise.all([...stopping, athena.close()]);
      endpoint.close();
      await rm(scratch, { recursive: true, force: true });
    },
  };
}

/** Makes the checks that Lambda makes when a mapping is created, and returns the queue's URL. */
function checkMapping(
  account: Account,
  { EventSourceArn: resource }: EventSourceMapping,
  target: LambdaFunction,
): string {
  const actions = ['sqs:ReceiveMessage', 'sqs:DeleteMessage', 'sqs:GetQueueAttributes'];
  account.authorize(
    target.role,
    actions.map((action) => ({ action, resource })),
  );
  const queues = account.stack.all<{ VisibilityTimeout?: number }>('AWS::SQS::Queue');
  const { identity, VisibilityTimeout = 30 } = only(
    queues,
    resource,
    (queue) => queue.identity.Arn === resource,
  );
  if (VisibilityTimeout < (target.resource.Timeout ?? 3)) {
    throw new Error(`${resource} hides a message for less time than its function may take.`);
  }
  return identity.Ref;
}

/** Fires every scheduled rule once, and waits for its functions. */
async function fireSchedules(stack: Stack, functionAt: (arn: string) => LambdaFunction): Promise<void> {
  const rules = stack.all<{ ScheduleExpression?: string; State: string; Targets: { Arn: string }[] }>(
    'AWS::Events::Rule',
  );
  for (const { identity, Targets } of rules.filter(
    (rule) => rule.ScheduleExpression && rule.State === 'ENABLED',
  )) {
    for (const target of Targets.map(({ Arn }) => functionAt(Arn))) {
      if (!target.permits('events.amazonaws.com', identity.Arn ?? '')) continue;
      await target.invoke({
        version: '0',
        id: randomUUID(),
        'detail-type': 'Scheduled Event',
        source: 'aws.events',
        account: stack.account,
        time: new Date().toISOString().replace(/\.\d+/, ''),
        region,
        resources: [identity.Arn],
        detail: {},
      });
    }
  }
}

function only<T>(items: readonly T[], wanted: string, matches: (item: T) => boolean): T {
  const [first, ...others] = items.filter(matches);
  if (!first || others.length > 0) throw new Error(`The template does not have exactly one ${wanted}.`);
  return first;
}

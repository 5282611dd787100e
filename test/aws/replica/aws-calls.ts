import { type Request, splitTarget } from './http.ts';
import type { Access } from './iam.ts';
import type { Stack } from './stack.ts';

/** A request to AWS, named and with the permissions that it needs. */
export interface AwsCall {
  readonly service: string;
  readonly operation: string;
  /** The body of a call in a JSON protocol; empty for S3. */
  readonly input: Record<string, unknown>;
  readonly needs: readonly Access[];
}

/** Who signed a request, and for which service. Signatures are not checked. */
export function credentialOf(request: Request): { accessKey: string; service: string } {
  const [, accessKey, service] =
    /Credential=([^/]+)\/\d+\/[^/]+\/([^/]+)/.exec(request.headers.authorization ?? '') ?? [];
  if (!accessKey || !service) throw new Error(`An unsigned request: ${request.method} ${request.target}`);
  return { accessKey, service };
}

/** Throws on a call that it does not know, so that none passes unchecked. */
export function describeCall(stack: Stack, request: Request): AwsCall {
  const { service } = credentialOf(request);
  if (service === 's3') return { service, input: {}, ...describeS3(request) };
  if (service === 'lambda' || service === 'execute-api')
    return { service, ...describeByPath(stack, request) };
  const operation = String(request.headers['x-amz-target'] ?? request.target).replace(/^.*[./]/, '');
  const isJson = request.headers['content-type']?.includes('json');
  const input = isJson ? JSON.parse(request.body.toString()) : {};
  const action = `${service === 'monitoring' ? 'cloudwatch' : service}:${operation.replace(/Batch$/, '')}`;
  const needs = resourcesOf(stack, service, operation, input).map((resource) => ({ action, resource }));
  return { service, operation, input, needs };
}

export function writesDataFile({ operation, needs }: AwsCall): boolean {
  return operation === 'PutObject' && /\/p_date=.*\.parquet$/.test(needs[0]?.resource ?? '');
}

function resourcesOf(
  stack: Stack,
  service: string,
  operation: string,
  input: Record<string, unknown>,
): string[] {
  if (service === 'sqs' && input.QueueUrl)
    return [stack.arn('sqs', String(input.QueueUrl).replace(/^.*\//, ''))];
  if (service === 'secretsmanager' && input.SecretId) return [String(input.SecretId)];
  if (service === 'monitoring') return ['*'];
  // The Athena front checks the workgroup, which only it can tell from a query's id.
  if (service === 'athena') return [];
  if (service === 'glue' && /^(Get|Create|Update|Delete)(Table|Database)$/.test(operation)) {
    const table = input.Name ?? (input.TableInput as { Name: string } | undefined)?.Name;
    const names = operation.endsWith('Table')
      ? [`database/${input.DatabaseName}`, `table/${input.DatabaseName}/${table}`]
      : [`database/${input.Name}`];
    return ['catalog', ...names].map((name) => stack.arn('glue', name));
  }
  throw new Error(`The replica does not know what ${service} ${operation} needs.`);
}

/** For the services whose calls are told apart by method and path. */
function describeByPath(stack: Stack, { method, target, headers, body }: Request): Omit<AwsCall, 'service'> {
  const path = decodeURIComponent(splitTarget(target).path);
  const [, name] = /^\/2015-03-31\/functions\/([^/]+)\/invocations$/.exec(path) ?? [];
  if (name && headers['x-amz-invocation-type'] === 'Event') {
    const needs = [{ action: 'lambda:InvokeFunction', resource: stack.arn('lambda', `function:${name}`) }];
    return { operation: 'Invoke', input: { name, event: JSON.parse(body.toString()) }, needs };
  }
  const [, stage, id] = /^\/([^/]+)\/@connections\/(.+)$/.exec(path) ?? [];
  const operation = { POST: 'PostToConnection', DELETE: 'DeleteConnection' }[method];
  const api = stack
    .all<{ ProtocolType: string }>('AWS::ApiGatewayV2::Api')
    .find(({ ProtocolType }) => ProtocolType === 'WEBSOCKET');
  if (!id || !operation || !api) throw new Error(`The replica does not know what ${method} ${target} needs.`);
  const resource = stack.arn('execute-api', `${api.id}/${stage}/${method}/@connections/${id}`);
  return {
    operation,
    input: { id, data: body },
    needs: [{ action: 'execute-api:ManageConnections', resource }],
  };
}

function describeS3({ method, target, headers, body }: Request): Pick<AwsCall, 'operation' | 'needs'> {
  const { path, queryString } = splitTarget(target);
  const query = new URLSearchParams(queryString);
  query.delete('x-id');
  const resource = `arn:aws:s3:::${decodeURIComponent(path.slice(1))}`.replace(/^([^/]+)\/$/, '$1');
  const isObject = resource.includes('/');

  if (!isObject && method === 'GET' && query.has('list-type')) {
    const context = { 's3:prefix': query.get('prefix') ?? '' };
    return { operation: 'ListObjectsV2', needs: [{ action: 's3:ListBucket', resource, context }] };
  }
  if (!isObject && method === 'POST' && query.has('delete')) {
    const keys = [...body.toString().matchAll(/<Key>(.*?)<\/Key>/gs)].map(([, key]) => key);
    const needs = keys.map((key) => ({ action: 's3:DeleteObject', resource: `${resource}/${key}` }));
    return { operation: 'DeleteObjects', needs };
  }
  if (isObject && query.size === 0) {
    const read = { action: 's3:GetObject', resource };
    if (method === 'GET') return { operation: 'GetObject', needs: [read] };
    if (method === 'HEAD') return { operation: 'HeadObject', needs: [read] };
    if (method === 'DELETE')
      return { operation: 'DeleteObject', needs: [{ action: 's3:DeleteObject', resource }] };
    const context = { 's3:if-none-match': headers['if-none-match'], 's3:if-match': headers['if-match'] };
    const write = { action: 's3:PutObject', resource, context };
    const source = headers['x-amz-copy-source'];
    if (method === 'PUT' && source) {
      const sourceArn = `arn:aws:s3:::${decodeURIComponent(String(source)).replace(/^\//, '')}`;
      return { operation: 'CopyObject', needs: [write, { ...read, resource: sourceArn }] };
    }
    if (method === 'PUT')
      return { operation: 'PutObject', needs: headers['if-match'] ? [write, read] : [write] };
  }
  throw new Error(`The replica does not know what S3's ${method} ${target} needs.`);
}

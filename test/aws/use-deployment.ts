import { GetObjectCommand, paginateListObjectsV2 } from '@aws-sdk/client-s3';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { eventually, runLakelet } from '../support/server.ts';
import { runningParts, type Variant } from './parts.ts';
import { type Deployment, deploy } from './replica/deployment.ts';

export type Lakelet = Deployment & ReturnType<typeof clientOf>;

/** Deploys before a suite's tests and destroys after them. A fault in the replica fails the test that caused it. */
export function useDeployment(variant: Variant): Lakelet {
  const lakelet = {} as Lakelet;
  beforeAll(async () => {
    const deployment = await deploy(runningParts(), variant);
    Object.assign(lakelet, deployment, clientOf(deployment));
  });
  afterEach(({ task }) => {
    lakelet.account.intercept = undefined;
    const errors = Object.values(lakelet.functions).flatMap(({ logs }) => logs.splice(0).filter(isComplaint));
    if (task.result?.state === 'fail' && errors.length > 0)
      console.error(errors.slice(-5).map(withoutContext).join('\n'));
    expect(lakelet.faults.splice(0)).toEqual([]);
  });
  afterAll(() => lakelet.destroy?.());
  return lakelet;
}

function isComplaint(line: string): boolean {
  return !line.startsWith('{') || /"level":"(WARN|ERROR)"/.test(line);
}

/** Leaves out the fields that Powertools puts in every line. */
function withoutContext(line: string): string {
  return line.replace(/"timestamp":.*?"sampling_rate":\d+,?/, '');
}

/** What a user does with a deployment, through its gateway, and a look into its bucket. */
function clientOf({ apiUrl, otlpUrl, adminKey, stack, clients, functions, pollerOf }: Deployment) {
  const Bucket = stack.output('BucketName');

  function request(path: string, init: RequestInit & { headers?: Record<string, string> } = {}) {
    const headers = { authorization: `Bearer ${adminKey}`, ...init.headers };
    return fetch((path.startsWith('/api/') ? apiUrl : otlpUrl) + path, { ...init, headers });
  }

  function sendJson(method: string, path: string, body: unknown, headers: Record<string, string> = {}) {
    const json = { 'content-type': 'application/json', ...headers };
    return request(path, { method, headers: json, body: JSON.stringify(body) });
  }

  /** The JSON of an answer that must be a success. */
  async function call(method: string, path: string, body?: unknown, headers?: Record<string, string>) {
    const response = await sendJson(method, path, body, headers);
    if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${await response.text()}`);
    return response.json();
  }

  /** On Athena, which only the replica can show, unless `fields` name an engine, or null for routing. */
  async function query(sql: string, fields: Record<string, unknown> = {}) {
    let answer = await call('POST', '/api/v1/query', { sql, engine: 'athena', ...fields });
    while (answer.status === 'running') answer = await call('GET', `/api/v1/query/${answer.id}`);
    return answer;
  }

  /** Waits until every accepted batch is committed or a dead letter. */
  async function drained() {
    await eventually(() => pollerOf(functions.writer).isEmpty(), 'the queue to empty', 120_000);
  }

  function accept(stream: string, otlp: object, signal = 'logs') {
    return call('POST', `/v1/${signal}`, otlp, { 'x-p-stream': Buffer.from(stream).toString('latin1') });
  }

  async function objects(Prefix: string) {
    const found = [];
    for await (const page of paginateListObjectsV2({ client: clients.s3 }, { Bucket, Prefix })) {
      found.push(...(page.Contents ?? []));
    }
    return found;
  }

  return {
    request,
    sendJson,
    call,
    query,
    drained,
    /** Sends an OTLP/JSON request, which must be accepted. */
    accept,
    objects,
    /** Sends an OTLP/JSON request, and waits for its commit. */
    async write(stream: string, otlp: object, signal = 'logs') {
      await accept(stream, otlp, signal);
      await drained();
    },
    /** The first column of a query's rows. */
    column: async (sql: string, fields?: Record<string, unknown>) =>
      (await query(sql, fields)).rows.map(([value]) => value),
    /** Starts a compaction or a deletion, which must succeed, and returns its record. */
    async job(stream: string, kind: 'compact' | 'delete', body?: unknown) {
      const { id } = await call('POST', `/api/v1/logstream/${stream}/${kind}`, body);
      const whenOver = async () => {
        const record = await call('GET', `/api/v1/jobs/${id}`);
        return ['succeeded', 'failed'].includes(record.status) && record;
      };
      const record = await eventually(whenOver, `the ${kind} job`, 120_000);
      if (record.error) throw new Error(`The ${kind} job failed: ${record.error.message}`);
      return record;
    },
    async read(Key: string) {
      const { Body } = await clients.s3.send(new GetObjectCommand({ Bucket, Key }));
      return Buffer.from((await Body?.transformToByteArray()) ?? []);
    },
    cli: (...args: string[]) => runLakelet([...args, '--endpoint', apiUrl], { LAKELET_KEY: adminKey }),
  };
}

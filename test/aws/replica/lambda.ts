import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import type { Account } from './account.ts';
import { matchesPattern } from './iam.ts';
import { region } from './stack.ts';

export const maxPayloadBytes = 6 * 2 ** 20;
const maxLoadMs = 60_000;
const runtime = fileURLToPath(new URL('lambda-runtime.mjs', import.meta.url));

export interface FunctionResource {
  readonly id: string;
  readonly identity: Readonly<Record<string, string>>;
  readonly Code: { readonly S3Key: string };
  readonly Handler: string;
  readonly Runtime: string;
  readonly Role: string;
  readonly Architectures?: readonly string[];
  readonly Layers?: readonly string[];
  readonly MemorySize?: number;
  readonly Timeout?: number;
  readonly Environment?: { readonly Variables: Readonly<Record<string, string>> };
}

export type Outcome =
  | { readonly result: unknown; readonly failure?: undefined }
  | { readonly failure: 'throttled' | 'too_large' | 'error' };

interface Answer {
  readonly payload?: string;
  readonly error?: string;
  readonly peakMemoryMb?: number;
}

/** A function of the template. Each instance is a process that is frozen between invocations, as on Lambda. */
export class LambdaFunction {
  readonly role: string;
  readonly logs: string[] = [];
  /** Makes every invocation fail as it does when the account has no concurrency left. */
  throttled = false;
  readonly #instances = new Set<ChildProcess>();
  readonly #idle: ChildProcess[] = [];

  constructor(
    readonly resource: FunctionResource,
    readonly account: Account,
    readonly host: { node: string; assembly: string; scratch: string },
  ) {
    if (resource.Runtime !== 'nodejs24.x' || resource.Layers) {
      throw new Error(`${resource.id}: the replica runs only nodejs24.x, with no layers.`);
    }
    this.role = resource.Role.replace(/^.*\//, '');
  }

  /** Whether the function's resource policy lets a service call it from `sourceArn`. */
  permits(principal: string, sourceArn: string): boolean {
    const permitted = this.account.stack
      .all<{ FunctionName: string; Principal: string; SourceArn?: string }>('AWS::Lambda::Permission')
      .filter(({ FunctionName }) => Object.values(this.resource.identity).includes(FunctionName))
      .some(
        ({ Principal, SourceArn = '*' }) => Principal === principal && matchesPattern(SourceArn, sourceArn),
      );
    if (!permitted) this.account.report(`${principal} may not invoke ${this.resource.id} from ${sourceArn}`);
    return permitted;
  }

  /** A throw, a crash, a timeout, too much memory or too large a reply is an error, and is reported as a fault. */
  async invoke(event: unknown): Promise<Outcome> {
    const payload = JSON.stringify(event);
    if (Buffer.byteLength(payload) > maxPayloadBytes) return { failure: 'too_large' };
    if (this.throttled) return { failure: 'throttled' };
    const { MemorySize = 128, id } = this.resource;
    const warm = this.#idle.pop();
    const instance = warm ?? this.#start();
    // As on Lambda, loading does not count against the timeout.
    const loaded = warm ? {} : await answerOf(instance, maxLoadMs);
    const {
      payload: reply = '',
      error,
      peakMemoryMb = 0,
    } = loaded.error ? loaded : await this.#send(instance, payload);

    let problem = error;
    if (peakMemoryMb > MemorySize) problem = `used ${Math.round(peakMemoryMb)} MB of its ${MemorySize}`;
    if (Buffer.byteLength(reply) > maxPayloadBytes) problem = 'replied with more than 6 MB';
    if (problem) {
      if (this.#instances.delete(instance)) {
        this.account.report(`${id} failed: ${problem}\n${this.logs.slice(-15).join('\n')}`);
      }
      instance.kill('SIGKILL');
      return { failure: 'error' };
    }
    instance.kill('SIGSTOP');
    this.#idle.push(instance);
    return { result: JSON.parse(reply) };
  }

  /** Ends every instance, so that the next invocation is a cold start. */
  recycle(): void {
    for (const instance of this.#instances) instance.kill('SIGKILL');
    this.#instances.clear();
    this.#idle.length = 0;
  }

  #send(instance: ChildProcess, payload: string): Promise<Answer> {
    const { Timeout = 3, identity } = this.resource;
    const timeoutMs = Timeout * 1000;
    instance.kill('SIGCONT');
    instance.send({ payload, timeoutMs, arn: identity.Arn, clockOffsetMs: this.account.clock.offsetMs });
    return answerOf(instance, timeoutMs);
  }

  #start(): ChildProcess {
    const { Code, Handler, MemorySize = 128, Environment, identity } = this.resource;
    const folder = join(this.host.assembly, assetFolder(Code.S3Key));
    const instance = fork(runtime, [String(this.account.clock.offsetMs)], {
      execPath: this.host.node,
      execArgv: [],
      cwd: folder,
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
      env: {
        ...Environment?.Variables,
        _HANDLER: Handler,
        AWS_EXECUTION_ENV: 'AWS_Lambda_nodejs24.x',
        AWS_LAMBDA_FUNCTION_NAME: identity.Ref,
        AWS_LAMBDA_FUNCTION_MEMORY_SIZE: String(MemorySize),
        AWS_LAMBDA_FUNCTION_VERSION: '$LATEST',
        AWS_LAMBDA_INITIALIZATION_TYPE: 'on-demand',
        AWS_REGION: region,
        AWS_DEFAULT_REGION: region,
        AWS_ACCESS_KEY_ID: this.role,
        AWS_SECRET_ACCESS_KEY: 'testing',
        LAMBDA_TASK_ROOT: folder,
        LANG: 'en_US.UTF-8',
        TZ: ':UTC',
        // What Lambda does not set: where AWS is, and a /tmp for this instance alone.
        AWS_ENDPOINT_URL: this.account.stack.endpoint,
        AWS_EC2_METADATA_DISABLED: 'true',
        TMPDIR: mkdtempSync(join(this.host.scratch, 'tmp-')),
      },
    });
    for (const input of [instance.stdout, instance.stderr]) {
      if (input) createInterface({ input }).on('line', (line) => this.logs.push(line));
    }
    this.#instances.add(instance);
    return instance;
  }
}

/** The folder of a cloud assembly that CDK would zip and upload under `s3Key`. */
export function assetFolder(s3Key: string): string {
  return `asset.${s3Key.replace(/\.zip$/, '')}`;
}

async function answerOf(instance: ChildProcess, timeoutMs: number): Promise<Answer> {
  const settled = new AbortController();
  const timer = setTimeout(() => instance.emit('message', { error: 'timed out' }), timeoutMs);
  try {
    return await Promise.race([
      once(instance, 'message', settled).then(([answer]) => answer),
      once(instance, 'close', settled).then(([code, signal]) => ({ error: `exited with ${code ?? signal}` })),
    ]);
  } finally {
    clearTimeout(timer);
    settled.abort();
  }
}

import { setTimeout } from 'node:timers/promises';
import { z } from 'zod';
import { messageOf, systemCodeOf } from '../../shared/errors.ts';
import { transferRetryLimits } from '../../shared/limits.ts';
import { type ApiClient, ApiError, type ApiRequest } from '../api-client.ts';
import { CommandError } from '../command-error.ts';
import { statusMessageOf } from './otlp-replies.ts';

export interface Reply {
  readonly headers: Headers;
  readonly body: Buffer;
}

const errorSchema = z.object({ error: z.object({ code: z.string(), message: z.string() }) });

/** For requests that are safe to repeat: it sends one again after a 429, a 5xx or a broken connection. */
export class RetryingClient {
  private hasAnswered = false;

  constructor(
    private readonly client: ApiClient,
    private readonly onRetry: (message: string) => void,
  ) {}

  get endpoint(): string {
    return this.client.endpoint;
  }

  /** Any other failure is an `ApiError`. */
  async request(method: string, path: string, request: ApiRequest = {}): Promise<Reply> {
    const { firstWaitMs, maxWaitMs, maxAttempts } = transferRetryLimits;
    for (let attempt = 1; ; attempt++) {
      const outcome = await this.attempt(method, path, request);
      if ('body' in outcome) return outcome;
      if (attempt === maxAttempts)
        throw new CommandError(`${outcome.problem} Gave up after ${attempt} tries.`);
      const backoffMs = Math.min(firstWaitMs * 2 ** (attempt - 1), maxWaitMs) * (1 - Math.random() / 4);
      const waitMs = Math.max(backoffMs, Math.min(outcome.retryAfterMs, 2 * maxWaitMs));
      this.onRetry(`${outcome.problem} Trying again in ${Math.ceil(waitMs / 1000)} s.`);
      await setTimeout(waitMs);
    }
  }

  async json<T>(path: string, schema: z.ZodType<T>): Promise<T> {
    const answer = schema.safeParse(jsonOf((await this.request('GET', path)).body));
    if (answer.success) return answer.data;
    throw new CommandError(`${this.endpoint} did not answer as Lakelet does. Check --endpoint.`);
  }

  private async attempt(
    method: string,
    path: string,
    request: ApiRequest,
  ): Promise<Reply | { problem: string; retryAfterMs: number }> {
    let response: Response;
    let body: Buffer;
    try {
      const signal = AbortSignal.timeout(transferRetryLimits.timeoutMs);
      response = await this.client.send(method, path, { ...request, signal });
      body = Buffer.from(await response.arrayBuffer());
    } catch (error) {
      // An endpoint that has never answered is more likely mistyped than restarting.
      if (!this.hasAnswered && error instanceof CommandError) throw error;
      const cause = error instanceof Error && error.cause ? error.cause : error;
      const problem = `No answer from ${this.endpoint} (${systemCodeOf(cause) ?? messageOf(cause)}).`;
      return { problem, retryAfterMs: 0 };
    }
    this.hasAnswered = true;
    const { status, headers } = response;
    if (response.ok) return { headers, body };
    const { code, message = statusMessageOf(headers, body) } =
      errorSchema.safeParse(jsonOf(body)).data?.error ?? {};
    const answer = `${this.endpoint} answered ${status}`;
    if ((status === 429 || status >= 500) && code !== 'unreadable_data') {
      const retryAfterMs = Number(headers.get('retry-after')) * 1000 || 0;
      return { problem: message ? `${answer}: ${message}` : `${answer}.`, retryAfterMs };
    }
    throw new ApiError(status, code, explain(answer, status, message));
  }
}

function explain(answer: string, status: number, message: string | undefined): string {
  if (status === 401) return `${answer}. Put a valid key in LAKELET_KEY.`;
  if (message) return message;
  if (status === 413) return `${answer}: this is more than the endpoint takes in one request.`;
  return `${answer}. Check --endpoint: a REST API's ends in its stage, such as /prod.`;
}

function jsonOf(body: Buffer): unknown {
  try {
    return JSON.parse(body.toString());
  } catch {
    return undefined;
  }
}

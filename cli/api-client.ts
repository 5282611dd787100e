import { z } from 'zod';
import { messageOf, quote, systemCodeOf } from '../shared/errors.ts';
import { CommandError } from './command-error.ts';

export interface ApiRequest {
  /** Sent as JSON. */
  readonly json?: unknown;
  readonly body?: Uint8Array | string;
  /** Names in lower case. */
  readonly headers?: Readonly<Record<string, string>>;
  readonly signal?: AbortSignal;
}

/** The server answered, with a status of 300 or more. */
export class ApiError extends CommandError {
  constructor(
    readonly status: number,
    /** The API's name for the error. Undefined when something else answered, such as a gateway. */
    readonly code: string | undefined,
    message: string,
  ) {
    super(message);
  }
}

const errorBody = z.union([
  z.object({ error: z.object({ code: z.string(), message: z.string() }) }).transform(({ error }) => error),
  z.object({ message: z.string() }).transform(({ message }) => ({ code: undefined, message })),
]);

/** Calls a local server or a deployment. Every failure is a `CommandError` that says what to do. */
export class ApiClient {
  /** With no slash at the end. It keeps its path, which on a REST API is the stage. */
  readonly endpoint: string;

  constructor(
    endpoint: string,
    private readonly key?: string,
  ) {
    this.endpoint = parseEndpoint(endpoint);
    if (key && /\p{Cc}/u.test(key)) throw new CommandError('LAKELET_KEY holds a control character.');
  }

  /** The key is never a flag, since other users of the machine can read those. */
  static fromOptions(options: { readonly endpoint: string }): ApiClient {
    return new ApiClient(options.endpoint, process.env.LAKELET_KEY?.trim() || undefined);
  }

  /** The answer, whatever its status. `path` starts with a slash. */
  async send(method: string, path: string, request: ApiRequest = {}): Promise<Response> {
    const headers: Record<string, string> = {};
    // A header's value is bytes, which `fetch` takes as Latin-1.
    if (this.key) headers.authorization = `Bearer ${Buffer.from(this.key).toString('latin1')}`;
    if (request.json !== undefined) headers['content-type'] = 'application/json';
    try {
      return await fetch(this.endpoint + path, {
        method,
        headers: { ...headers, ...request.headers },
        body: request.json === undefined ? request.body : JSON.stringify(request.json),
        signal: request.signal,
        redirect: 'manual',
      });
    } catch (error) {
      throw request.signal?.aborted ? error : this.unreachable(error);
    }
  }

  /** The answer when it is a success. Otherwise throws an `ApiError`. */
  async request(method: string, path: string, request?: ApiRequest): Promise<Response> {
    const response = await this.send(method, path, request);
    if (response.ok) return response;
    const { code, message } = errorBody.safeParse(await response.json().catch(() => undefined)).data ?? {};
    throw new ApiError(response.status, code, this.explain(response, code, message));
  }

  /** The JSON of a successful answer. */
  async json<T>(method: string, path: string, schema: z.ZodType<T>, request?: ApiRequest): Promise<T> {
    const response = await this.request(method, path, request);
    try {
      return schema.parse(await response.json());
    } catch (cause) {
      throw new CommandError(`${this.endpoint} did not answer as Lakelet does. Check --endpoint.`, { cause });
    }
  }

  private explain(response: Response, code: string | undefined, message: string | undefined): string {
    if (response.status === 401 && !this.key) return `${this.endpoint} needs a key. Put it in LAKELET_KEY.`;
    if (response.status === 401) return `${this.endpoint} refused the key in LAKELET_KEY.`;
    if (code && message) return message;
    const answer = `${this.endpoint} answered ${response.status}${message ? `, ${quote(message)}` : ''}.`;
    if (response.status >= 500 || response.status === 429) return `${answer} Try again shortly.`;
    return `${answer} Check --endpoint: a REST API's ends in its stage, such as /prod.`;
  }

  private unreachable(error: unknown): CommandError {
    const cause = error instanceof Error && error.cause ? error.cause : error;
    const message =
      systemCodeOf(cause) === 'ECONNREFUSED'
        ? `Nothing is listening at ${this.endpoint}. Start "lakelet serve", or set --endpoint.`
        : `Could not reach ${this.endpoint}: ${messageOf(cause).trim() || systemCodeOf(cause)}.`;
    return new CommandError(message, { cause });
  }
}

function parseEndpoint(endpoint: string): string {
  const url = URL.canParse(endpoint) ? new URL(endpoint) : undefined;
  if (url?.username || url?.password)
    throw new CommandError('The endpoint must not hold a password. Put the key in LAKELET_KEY.');
  if (!url || !['http:', 'https:'].includes(url.protocol) || url.search || url.hash)
    throw new CommandError(
      `${quote(endpoint)} is not an endpoint. Give a URL such as http://localhost:4318.`,
    );
  return url.origin + url.pathname.replace(/\/+$/, '');
}

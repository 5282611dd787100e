import { createKeptStore, createStore } from '../state/store.ts';
import { type Params, queryString } from '../state/url.ts';

/** Where the server is, with a slash at the end. Behind a gateway it may have a path. */
export const rootUrl = new URL(document.baseURI);

/** The key or token. It lasts as long as the tab, and is never put in a URL or a cookie. */
export const credential = createKeptStore('credential', 'sessionStorage');

/** The 401 that ended the last sign-in, until the next one. */
export const refusal = createStore<ApiError | undefined>(undefined);

export class ApiError extends Error {
  constructor(
    /** 0 when no answer came. */
    readonly status: number,
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

export interface Call {
  readonly method?: 'GET' | 'POST' | 'PUT' | 'DELETE';
  readonly params?: Params;
  /** Sent as JSON, by POST unless `method` says otherwise. */
  readonly body?: unknown;
  readonly headers?: Readonly<Record<string, string>>;
  readonly signal?: AbortSignal;
  /** Shown in place of the credential, to try it out. */
  readonly key?: string;
}

/** `path` is as in the docs, such as `/api/v1/logs`. Anything but a success is an `ApiError`. */
export async function send(path: string, call: Call = {}): Promise<Response> {
  const { body, method = body === undefined ? 'GET' : 'POST', params = {}, signal } = call;
  const key = call.key ?? credential.get();
  const response = await fetch(new URL(`.${path}${queryString(params)}`, rootUrl), {
    method,
    signal,
    body: body === undefined ? undefined : JSON.stringify(body),
    headers: {
      ...(key && { authorization: `Bearer ${key}` }),
      ...(body !== undefined && { 'content-type': 'application/json' }),
      ...call.headers,
    },
  }).catch(() => {
    signal?.throwIfAborted();
    throw new ApiError(0, 'unreachable', 'The server did not answer. Check that it is running.');
  });
  if (response.ok) return response;
  const failure = await failureOf(response);
  if (failure.status === 401 && key === credential.get()) {
    refusal.set(failure);
    credential.set(null);
  }
  throw failure;
}

export async function api<T>(path: string, call?: Call): Promise<T> {
  const text = await (await send(path, call)).text();
  return (text ? JSON.parse(text) : undefined) as T;
}

/** Our own routes, Prometheus's and Loki's each have their way to say what went wrong. */
async function failureOf(response: Response): Promise<ApiError> {
  const { status } = response;
  const text = await response.text();
  try {
    const { error, errorType, message } = JSON.parse(text);
    return new ApiError(status, error?.code ?? errorType ?? 'failed', error?.message ?? error ?? message);
  } catch {
    return new ApiError(status, 'failed', text.slice(0, 500).trim() || `The server answered ${status}.`);
  }
}

import { FormatError, messageOf, RequestError, UnavailableError } from '../../shared/errors.ts';

/** An error between threads. Cloning one would lose its class, which decides what happens next. */
export type SentError = { readonly message: string; readonly stack?: string; readonly cause?: string } & (
  | { readonly kind: 'request'; readonly status: number; readonly code: string }
  | { readonly kind: 'unavailable' | 'format' | 'other' }
);

export type ToThread<Input> =
  | { readonly type: 'call'; readonly id: number; readonly input: Input }
  | { readonly type: 'abort'; readonly id: number };

export type FromThread<Output> =
  | { readonly type: 'result'; readonly id: number; readonly output: Output }
  | { readonly type: 'failure'; readonly id: number; readonly error: SentError };

export function sendError(error: unknown): SentError {
  const message = messageOf(error);
  if (!(error instanceof Error)) return { kind: 'other', message };
  const common = { message, stack: error.stack, cause: error.cause ? messageOf(error.cause) : undefined };
  if (error instanceof RequestError)
    return { ...common, kind: 'request', status: error.status, code: error.code };
  if (error instanceof UnavailableError) return { ...common, kind: 'unavailable' };
  return { ...common, kind: error instanceof FormatError ? 'format' : 'other' };
}

export function receiveError(sent: SentError): Error {
  const options = { cause: sent.cause };
  const error =
    sent.kind === 'request'
      ? new RequestError(sent.status, sent.code, sent.message, options)
      : new { unavailable: UnavailableError, format: FormatError, other: Error }[sent.kind](
          sent.message,
          options,
        );
  error.stack = sent.stack;
  return error;
}

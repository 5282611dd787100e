import { systemCodeOf, UnavailableError } from '../errors.ts';

/** The service's name for an error, such as `NoSuchKey`. */
export function errorNameOf(error: unknown): string | undefined {
  return error instanceof Error ? error.name : undefined;
}

/** The HTTP status behind an SDK error. Undefined when no answer came. */
export function statusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata?.httpStatusCode;
}

/**
 * Callers see the message, so it gives only the error's name. The service's own text names roles and
 * accounts, and stays in the cause for the log.
 */
export function unavailable(failedTo: string, cause: unknown): UnavailableError {
  const reason = systemCodeOf(cause) ?? errorNameOf(cause) ?? 'unknown error';
  return new UnavailableError(`Could not ${failedTo} (${reason}).`, { cause });
}

/** Runs calls to a service, any failure of which is a passing fault. */
export async function attempt<T>(to: string, call: () => Promise<T>): Promise<T> {
  try {
    return await call();
  } catch (error) {
    throw unavailable(to, error);
  }
}

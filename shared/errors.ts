/** The caller's mistake. Its message is shown to them, so it names the cause and the remedy. */
export class RequestError extends Error {
  override readonly name = 'RequestError';

  /**
   * @param status HTTP status, in the 400s.
   * @param code Stable snake_case name that programs can match on.
   */
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** A dependency failed and trying again later may work. Its message is shown to callers, with a 503. */
export class UnavailableError extends Error {
  override readonly name = 'UnavailableError';
}

/** Stored or queued bytes are damaged, or newer than this version reads. Trying again cannot help. */
export class FormatError extends Error {
  override readonly name = 'FormatError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a Node.js system error, such as `ENOENT`. */
export function systemCodeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** Quotes a caller's text for a message: on one line, and short. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80).toWellFormed()}…` : text);
}

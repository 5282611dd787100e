/** A failure that the user can act on. It is printed as one line with no stack trace, and the exit status is 1. */
export class CommandError extends Error {
  override readonly name = 'CommandError';
}

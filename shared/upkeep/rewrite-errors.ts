import { FormatError, RequestError, systemCodeOf, UnavailableError } from '../errors.ts';
import { MissingObjectError } from '../hot-tier/downloader.ts';
import { TooLargeError } from './rewriter.ts';

const valueErrors = /\b(Conversion|Out of Range|Invalid Input|Divide by Zero|Binder|Not implemented) Error:/;

function damagedFile(key: string, options?: ErrorOptions): FormatError {
  return new FormatError(`The data file ${key} is damaged or missing.`, options);
}

/** A live file that is gone, or cut short, will be so at the next try too. */
export function explainFetchError(error: unknown, keys: readonly string[]): unknown {
  const key = error instanceof MissingObjectError && keys.find((it) => error.message.includes(it));
  return key ? damagedFile(key, { cause: error }) : error;
}

/**
 * What an error from a rewrite means. DuckDB's messages quote statements and values, and these errors are
 * logged and stored, so where a predicate is involved none of that text is kept, not even as a cause.
 */
export function explainRewriteError(
  error: unknown,
  keysByPath: ReadonlyMap<string, string>,
  hasPredicate: boolean,
): unknown {
  // DuckDB throws plain errors. Any other says nothing about the files, and must not pass for damage.
  if (!(error instanceof Error) || error.name !== 'Error' || systemCodeOf(error)) return error;
  const [firstLine = ''] = error.message.split('\n', 1);
  const options = hasPredicate ? undefined : { cause: firstLine };
  if (/IO Error: Could not (write|fsync)|No space left on device/.test(firstLine))
    return new UnavailableError('The scratch folder cannot be written to. Is the disk full?', options);
  if (firstLine.includes('Out of Memory Error:'))
    return new TooLargeError('The rewrite needs more memory or disk than DuckDB has.', options);
  const [, key] = [...keysByPath].find(([path]) => firstLine.includes(path)) ?? [];
  if (key) return damagedFile(key, options);
  const kind = hasPredicate ? valueErrors.exec(firstLine)?.[1] : undefined;
  if (!kind) return new FormatError('DuckDB could not rewrite a data file, which may be damaged.', options);
  return new RequestError(
    400,
    'predicate_failed',
    `The predicate could not be worked out for every row (${kind} Error). Run it in a SELECT to see why.`,
  );
}

import { RequestError } from '../errors.ts';

/** The text is not a query. Prometheus calls this `bad_data`. */
export function invalidQuery(message: string): RequestError {
  return new RequestError(400, 'invalid_query', message);
}

/** @param what Names the syntax, as the start of a sentence. */
export function unsupported(what: string): RequestError {
  return new RequestError(400, 'unsupported_query', `${what} is not supported.`);
}

/** The query has no answer on this data. Prometheus calls this `execution`. */
export function evaluationFailed(message: string): RequestError {
  return new RequestError(422, 'evaluation_failed', message);
}

/** @param what A plural noun. */
export function tooMany(what: string, limit: number): RequestError {
  const remedy = 'Select less, shorten the time range or lengthen the step.';
  return new RequestError(422, 'query_too_large', `The query needs more than ${limit} ${what}. ${remedy}`);
}

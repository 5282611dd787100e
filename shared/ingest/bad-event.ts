import { RequestError } from '../errors.ts';

/** Refuses a whole request for one event. `problem` completes "Event 3 ...". Importers read the number. */
export function badEvent(row: number, problem: string): RequestError {
  return new RequestError(400, 'invalid_event', `Event ${row + 1} ${problem}. Nothing was stored.`);
}

import type { Grant } from '../auth/identity.ts';
import { quote, RequestError } from '../errors.ts';
import { parseStatement } from '../sql/parse/parse-statement.ts';
import { asRequestError } from '../sql/sql-error.ts';
import type { Stamp, View } from './saved-schemas.ts';
import { stepParameter } from './vocabulary.ts';

/**
 * Who sees a saved item. It cannot be told from the queries, since a title or a comment may speak of any stream
 * that its author knows. So an item starts with its author's own limits, and is shown more widely only on request.
 */
type Audience = Stamp['streams'];

export function isInAudience({ streams: own }: Grant, audience: Audience): boolean {
  return own === undefined || (audience?.every((name) => own.includes(name)) ?? false);
}

/** Throws unless the author is in the audience, and the queries name no stream that is hidden from the rest of it. */
export function checkAudience(author: Grant, audience: Audience, views: readonly View[]): void {
  if (!isInAudience(author, audience))
    throw new RequestError(403, 'forbidden', '"streams" may list only streams that this key may use.');
  if (audience === null) return;
  const outside = views.flatMap(streamsNamedBy).find((name) => !audience.includes(name));
  if (outside === undefined) return;
  const message = `A query names ${quote(outside)}, which is not among the streams that this is shared for: ${audience.join(', ')}.`;
  throw new RequestError(400, 'stream_not_shared', message);
}

function streamsNamedBy({ language, query, stream }: View): string[] {
  const named = stream === null ? [] : [stream];
  if (language !== 'sql') return named;
  try {
    const { streams } = parseStatement(query, new Map([[stepParameter, 1]]));
    return [...named, ...streams.map(({ text }) => text)];
  } catch (error) {
    throw asRequestError(error, query);
  }
}

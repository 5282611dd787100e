import * as z from 'zod';
import { RequestError } from '../errors.ts';
import type { Interval } from './row-times.ts';

/** Where a page ended. It holds the range too, so that `now` means one moment on every page. */
export interface Cursor {
  readonly range: Interval;
  /** The last entry's place in the order. */
  readonly key: bigint;
  /** What tells apart the entries that share a key. */
  readonly tie: string;
}

const VERSION = '1';

const integer = z
  .string()
  .regex(/^\d{1,19}$/)
  .transform(BigInt)
  .refine((value) => BigInt.asIntN(64, value) === value);

/** `kind` names the list and its order, in which alone the cursor has a meaning. */
export function encodeCursor(kind: string, { range, key, tie }: Cursor): string {
  return Buffer.from([VERSION, kind, range.start, range.end, key, tie].join(' ')).toString('base64url');
}

export function decodeCursor(kind: string, text: string, tiePattern: RegExp): Cursor {
  const { data } = z
    .tuple([z.literal(VERSION), z.literal(kind), integer, integer, integer, z.string().regex(tiePattern)])
    .safeParse(Buffer.from(text, 'base64url').toString().split(' '));
  if (!data) {
    const message = '"cursor" is not a next_cursor of this route with this "sort". Start again without it.';
    throw new RequestError(400, 'invalid_cursor', message);
  }
  const [, , start, end, key, tie] = data;
  return { range: { start, end }, key, tie };
}

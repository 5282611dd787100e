import { createHash } from 'node:crypto';
import { quote, RequestError } from '../errors.ts';
import { tailLimits } from '../limits.ts';

/** A row of a commit. Commits never change, so this order is the same for every reader. */
export interface RowPlace {
  readonly timeNs: bigint;
  /** Its number among all the rows of the commit's files. */
  readonly row: number;
}

/** How far one channel has been read. */
export interface Position {
  /** Empty until the stream exists. */
  readonly streamId: string;
  /** The commit to read next. */
  readonly version: number;
  /** The last row of it that was given. */
  readonly after?: RowPlace;
}

/** The position of each channel of a connection, by `positionKey`. */
export type Positions = Map<string, Position>;

const FORMAT = '1';
const entryPattern = /^([0-9a-f]{8})_([0-9a-f]{8})?_(\d{1,15})(?:_(-?\d{1,19})_(\d{1,15}))?$/;

/** Leaves out the filter, so that a client may change that and keep its place. */
export function positionKey({ channel, stream }: { channel: string; stream: string }): string {
  return createHash('sha256').update(`${stream} ${channel}`).digest('hex').slice(0, 8);
}

/** Safe in a header and in a URL. */
export function formatCursor(positions: Positions): string {
  const entries = Array.from(positions, ([key, { streamId, version, after }]) =>
    [key, streamId, version, ...(after ? [after.timeNs, after.row] : [])].join('_'),
  );
  return [FORMAT, ...entries].join('.');
}

export function parseCursor(text: string): Positions {
  const [format, ...entries] = text.split('.');
  if (format !== FORMAT || entries.length > 2 * tailLimits.maxChannels) throw invalidCursor(text);
  return new Map(
    entries.map((entry) => {
      const [, key, streamId = '', version, time, row] = entryPattern.exec(entry) ?? [];
      if (!key || (time && BigInt.asIntN(64, BigInt(time)) !== BigInt(time))) throw invalidCursor(text);
      const after = time === undefined ? {} : { after: { timeNs: BigInt(time), row: Number(row) } };
      return [key, { streamId, version: Number(version), ...after }];
    }),
  );
}

function invalidCursor(text: string): RequestError {
  return new RequestError(400, 'invalid_cursor', `${quote(text)} is not a cursor that a live tail gave.`);
}

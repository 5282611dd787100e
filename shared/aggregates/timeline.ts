import { deflateSync, inflateSync } from 'node:zlib';
import type { CompanionContent, CompanionFormat } from '../companions/companion-kind.ts';

/**
 * A timeline lists a file's rows in order of time, each by its millisecond and its group of dimensions, in about
 * a byte. It is read a few blocks at a time, to count the rows of a bucket that a query cuts in two.
 *
 * It is a header, whose length is the companion's note, and then the blocks; each of them is a zlib stream.
 * A block has six planes with a byte for each row: four of the milliseconds since the row before, and two of the
 * group's number, the lowest byte first.
 */
export const timelineFormat = { name: 'timeline', version: 1 } as const satisfies CompanionFormat;

/** The dimensions' values as text, in the layout's order, and last its presence column. */
export type Group = readonly (string | null)[];

/** As JSON. */
export interface TimelineHeader {
  readonly groups: readonly Group[];
  readonly blocks: readonly (readonly [firstMs: number, bytes: number])[];
}

const ROWS_PER_BLOCK = 4096;
const [TIME_PLANES, GROUP_PLANES] = [4, 2];

/** `times` are in order and within one day, and `groupNumbers` in step with them. */
export function encodeTimeline(
  groups: readonly Group[],
  times: Float64Array,
  groupNumbers: Uint16Array,
): CompanionContent {
  const blocks: Buffer[] = [];
  const entries: [number, number][] = [];
  for (let start = 0; start < times.length; start += ROWS_PER_BLOCK) {
    const own = times.subarray(start, start + ROWS_PER_BLOCK);
    const steps = new Uint32Array(own.map((time, row) => (row === 0 ? 0 : time - (own[row - 1] ?? 0))));
    const planes = [
      ...planesOf(steps, TIME_PLANES),
      ...planesOf(groupNumbers.subarray(start, start + own.length), GROUP_PLANES),
    ];
    const block = deflateSync(Buffer.concat(planes));
    blocks.push(block);
    entries.push([own[0] ?? 0, block.length]);
  }
  const header = deflateSync(JSON.stringify({ groups, blocks: entries } satisfies TimelineHeader));
  return { bytes: Buffer.concat([header, ...blocks]), note: String(header.length) };
}

function planesOf(values: Uint32Array | Uint16Array, count: number): Uint8Array[] {
  return Array.from(
    { length: count },
    (_, plane) => new Uint8Array(values.map((value) => value >>> (8 * plane))),
  );
}

/** This and `visitBlock` throw on damage, which zlib's checksum finds. */
export function decodeHeader(bytes: Uint8Array): TimelineHeader {
  return JSON.parse(inflateSync(bytes).toString());
}

export function visitBlock(
  bytes: Uint8Array,
  firstMs: number,
  visit: (ms: number, group: number) => void,
): void {
  const planes = inflateSync(bytes);
  const rows = planes.length / (TIME_PLANES + GROUP_PLANES);
  let ms = firstMs;
  const planeAt = (plane: number, row: number): number => planes[plane * rows + row] ?? 0;
  for (let row = 0; row < rows; row++) {
    ms += planeAt(0, row) | (planeAt(1, row) << 8) | (planeAt(2, row) << 16) | (planeAt(3, row) << 24);
    visit(ms, planeAt(4, row) | (planeAt(5, row) << 8));
  }
}

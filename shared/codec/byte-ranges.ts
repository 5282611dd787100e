/**
 * Loops over short ranges of bytes, four at a time. For these a native call costs more than it saves.
 * A range's last word may overlap the one before it, which is quicker than finishing byte by byte.
 */

const LONG_RANGE = 200;

/** Random, so that a request cannot be made of values that are known to collide. */
const HASH_SEED = (Math.random() * 2 ** 32) | 0;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The two ranges must not overlap. */
export function copyRange(source: DataView, start: number, end: number, target: DataView, at: number): void {
  const length = end - start;
  if (length > LONG_RANGE) {
    const range = new Uint8Array(source.buffer, source.byteOffset + start, length);
    new Uint8Array(target.buffer, target.byteOffset + at, length).set(range);
  } else if (length >= 4) {
    const last = length - 4;
    for (let index = 0; index < last; index += 4)
      target.setInt32(at + index, source.getInt32(start + index, true), true);
    target.setInt32(at + last, source.getInt32(start + last, true), true);
  } else {
    for (let index = 0; index < length; index++) target.setUint8(at + index, source.getUint8(start + index));
  }
}

export function isAscii(bytes: DataView, start: number, end: number): boolean {
  let bits = 0;
  if (end - start >= 4) {
    bits = bytes.getInt32(end - 4, true);
    for (let at = start; at < end - 4; at += 4) bits |= bytes.getInt32(at, true);
  } else {
    for (let at = start; at < end; at++) bits |= bytes.getUint8(at);
  }
  return (bits & 0x80808080) === 0;
}

export function areSame(
  bytes: DataView,
  at: number,
  other: DataView,
  otherAt: number,
  length: number,
): boolean {
  if (length < 4) {
    for (let index = 0; index < length; index++)
      if (bytes.getUint8(at + index) !== other.getUint8(otherAt + index)) return false;
    return true;
  }
  // The end first, since that is where keys, addresses and paths differ.
  const last = length - 4;
  if (bytes.getInt32(at + last, true) !== other.getInt32(otherAt + last, true)) return false;
  for (let index = 0; index < last; index += 4)
    if (bytes.getInt32(at + index, true) !== other.getInt32(otherAt + index, true)) return false;
  return true;
}

/** For a table in memory. It differs from one process to the next. */
export function hashOf(bytes: DataView, start: number, end: number): number {
  let hash = HASH_SEED ^ (end - start);
  if (end - start >= 4) {
    for (let at = start; at < end - 4; at += 4) hash = mix(hash ^ bytes.getInt32(at, true));
    hash = mix(hash ^ bytes.getInt32(end - 4, true));
  } else {
    for (let at = start; at < end; at++) hash = mix(hash ^ bytes.getUint8(at));
  }
  return mix(hash);
}

function mix(word: number): number {
  const product = Math.imul(word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** Loops over short ranges of bytes, four at a time. For these a native call costs more than it saves. */

const LONG_RANGE = 200;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function copyRange(source: DataView, start: number, end: number, target: DataView, at: number): void {
  if (end - start > LONG_RANGE) {
    const range = new Uint8Array(source.buffer, source.byteOffset + start, end - start);
    new Uint8Array(target.buffer, target.byteOffset + at, end - start).set(range);
    return;
  }
  let from = start;
  let to = at;
  for (; from + 4 <= end; from += 4, to += 4) target.setInt32(to, source.getInt32(from, true), true);
  for (; from < end; from++, to++) target.setUint8(to, source.getUint8(from));
}

export function isAscii(bytes: DataView, start: number, end: number): boolean {
  let bits = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) bits |= bytes.getInt32(at, true);
  for (; at < end; at++) bits |= bytes.getUint8(at);
  return (bits & 0x80808080) === 0;
}

export function areSame(bytes: DataView, first: number, second: number, length: number): boolean {
  let index = 0;
  for (; index + 4 <= length; index += 4) {
    if (bytes.getInt32(first + index, true) !== bytes.getInt32(second + index, true)) return false;
  }
  for (; index < length; index++)
    if (bytes.getUint8(first + index) !== bytes.getUint8(second + index)) return false;
  return true;
}

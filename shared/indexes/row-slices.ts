import { type Key, type KeySink, scramble } from './keys.ts';

/**
 * An index of a large file may also say where in it a value lies. For each slice of rows that has the value, it
 * holds a second key, in the same page as the first. Its note in the log is the number of rows in a slice.
 */

export function keyInSlice(key: Key, slice: number): Key {
  return { ...key, second: secondInSlice(key.second, slice) };
}

/** Gives `sink` each key, and its twin for the slice. */
export function withSlice(sink: KeySink, slice: number): KeySink {
  return {
    thinning: sink.thinning,
    add(first, second, rank) {
      sink.add(first, second, rank);
      sink.add(first, secondInSlice(second, slice), rank);
    },
  };
}

function secondInSlice(second: number, slice: number): number {
  return scramble(second + Math.imul(slice + 1, 0x9e3779b1));
}

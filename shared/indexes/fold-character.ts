/**
 * The word index reads text as one byte for each character, the same for all its cases in every engine.
 * That it is also the same for unrelated characters costs only a few needless files. Part of the stored format.
 */

/** Stands for everything that parts words, and for the start and end of a value. */
export const GAP = 0x20;

/** Stands for the characters whose cases a later Unicode may still change. */
const UNSETTLED = 0x80;

type Ranges = readonly (readonly [number, number])[];

/** The small letters of Latin-1, Latin Extended-A, Greek and Cyrillic, whose capitals were settled long ago. */
const smallLetters: Ranges = [
  [0xa0, 0x17e],
  [0x3ac, 0x3ce],
  [0x430, 0x45f],
];

/** From Hebrew to Myanmar; kana and ideographs; Hangul. */
const caselessScripts: Ranges = [
  [0x590, 0x109f],
  [0x3040, 0x9fff],
  [0xac00, 0xd7a3],
];

/** Ids, paths, addresses and class names stay whole, since their marks are not among these. */
const separators = /[\0- "'(),;<>[\]{|}]/;

/** By code point, for the basic plane. Zero until first needed. */
const folded = new Uint8Array(0x10000);

export function foldCharacter(codePoint: number): number {
  if (codePoint > 0xffff) return UNSETTLED;
  folded[codePoint] ||= fold(codePoint);
  return folded[codePoint]!;
}

function fold(codePoint: number): number {
  const character = String.fromCharCode(codePoint);
  if (separators.test(character)) return GAP;
  // By way of the capital, `ſ` meets `s` and `ς` meets `σ`. No engine's `upper` makes two characters of one.
  const capital = character.toUpperCase();
  const small = (capital.length === 1 ? capital : character).toLowerCase().charCodeAt(0);
  if (small < 0x80) return small;
  const isIn = (ranges: Ranges): boolean => ranges.some(([first, last]) => small >= first && small <= last);
  return isIn(smallLetters) || isIn(caselessScripts) ? UNSETTLED + 1 + (small % 127) : UNSETTLED;
}

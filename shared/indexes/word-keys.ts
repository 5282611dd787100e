import { indexLimits } from '../limits.ts';
import { foldCharacter, GAP } from './fold-character.ts';
import { collectKeys, type Key, type KeySink, scramble, type TextScanner, TOP_RANK } from './keys.ts';

/**
 * The keys of text are its grams: every run of 3, 5, 7 and 10 folded characters inside a word, with the gaps at
 * the word's ends. Whatever holds some text holds all of that text's grams, so a part of a word is found too.
 * The long grams are what tells one id from a million others, once the short ones have all occurred.
 *
 * Random hex would bring three new grams with each character. Its grams, and all of length 10, therefore get
 * ranks by their hashes, and a large file keeps a sample. A long id has enough grams for some to be in it.
 */

const GRAM_LENGTHS = [10, 7, 5, 3];

/** Two bits for each character. Digits, `-` and the gap have neither. */
const NOT_HEX = 1;
const HEX_LETTER = 2;
const hexClasses = Uint8Array.from({ length: 256 }, (_, symbol) => {
  const character = String.fromCharCode(symbol);
  if (/[a-f]/.test(character)) return HEX_LETTER;
  return /[\d -]/.test(character) ? 0 : NOT_HEX;
});
const foldedAscii = Uint8Array.from({ length: 128 }, (_, codePoint) => foldCharacter(codePoint));

/** By the leading zeros of a hash. Each level of thinning keeps a quarter of the hex grams of the one before. */
const hexRanks = Uint8Array.from({ length: 33 }, (_, zeros) => Math.min(zeros >> 1, TOP_RANK));
/** Half of the longest grams outlast two levels, and a quarter all. */
const longRanks = Uint8Array.from({ length: 33 }, (_, zeros) => [0, 2][zeros] ?? TOP_RANK);

class GramScanner {
  /** Runs of 10 characters that were met lately, whose grams need not be given again. Logs mostly repeat. */
  private readonly recent: Int32Array;
  /** The same for grams of 3, which are few even in random text. */
  private readonly recentShort: Int32Array;
  private readonly shift: number;

  constructor(
    private readonly sink: KeySink,
    recentBits: number,
  ) {
    this.recent = new Int32Array(4 << recentBits);
    this.recentShort = new Int32Array(1 << recentBits);
    this.shift = 32 - recentBits;
  }

  /** @param isWhole False for a part of a value, whose ends may lie inside words. */
  scan(text: Uint8Array, isWhole: boolean): void {
    const { recent, shift } = this;
    // The word's last 10 characters: 4, 4 and 2, the latest in the lowest byte. No character folds to zero.
    let near = isWhole ? GAP : 0;
    let middle = 0;
    let far = 0;
    let classes = 0;
    for (let at = 0, end = text.length + Number(isWhole); at < end; ) {
      const lead = at < text.length ? text[at]! : GAP;
      const symbol = lead < 0x80 ? foldedAscii[lead]! : foldCharacter(codePointAt(text, at));
      at += lead < 0xc0 ? 1 : Math.clz32(~lead << 24);
      far = ((far & 0xff) << 8) | (middle >>> 24);
      middle = (middle << 8) | (near >>> 24);
      near = (near << 8) | symbol;
      classes = (classes << 2) | hexClasses[symbol]!;
      const slot = (Math.imul(near ^ Math.imul(middle ^ (far << 7), 0x85ebca6b), 0x9e3779b1) >>> shift) << 2;
      if (recent[slot] !== near || recent[slot + 1] !== middle || recent[slot + 2] !== far) {
        recent[slot] = near;
        recent[slot + 1] = middle;
        recent[slot + 2] = far;
        this.addGramsEndingAt(near, middle, far, classes);
      }
      if (symbol === GAP) {
        near = GAP;
        middle = 0;
        far = 0;
      }
    }
  }

  private addGramsEndingAt(near: number, middle: number, far: number, classes: number): void {
    const short = near & 0xffffff;
    const slot = Math.imul(short, 0x9e3779b1) >>> this.shift;
    if (short > 0xffff && this.recentShort[slot] !== short) {
      this.recentShort[slot] = short;
      this.add(short, 0, 0, TOP_RANK);
    }
    if ((middle & 0xff) === 0) return;
    // Ranks go by the last 4 characters, which all these grams share, so that most are dropped before any hashing.
    const zeros = Math.clz32(Math.imul(near ^ (near >>> 15), 0x2c1b3c6d));
    const { thinning } = this.sink;
    const rankOf5 = isHex(classes & 0x3ff) ? hexRanks[zeros]! : TOP_RANK;
    if (rankOf5 >= thinning) this.add(near, middle & 0xff, 0, rankOf5);
    if ((middle & 0xff0000) === 0) return;
    const rankOf7 = isHex(classes & 0x3fff) ? hexRanks[zeros]! : TOP_RANK;
    if (rankOf7 >= thinning) this.add(near, middle & 0xffffff, 0, rankOf7);
    if (far > 0xff && longRanks[zeros]! >= thinning) this.add(near, middle, far, longRanks[zeros]!);
  }

  private add(near: number, middle: number, far: number, rank: number): void {
    const first = scramble(near ^ scramble(middle ^ Math.imul(far + 1, 0x9e3779b1)));
    this.sink.add(first, scramble(first ^ Math.imul(middle, 0x27d4eb2f) ^ (far << 11)), rank);
  }
}

/** Digits alone do not count: a number is mostly too short to be found by a sample of its grams. */
function isHex(classes: number): boolean {
  return (classes & 0x1555) === 0 && classes !== 0;
}

/** Only the basic plane is told apart. */
function codePointAt(text: Uint8Array, at: number): number {
  const lead = text[at]!;
  if (lead >= 0xf0) return 0x10000;
  const next = text[at + 1]! & 0x3f;
  return lead < 0xe0
    ? ((lead & 0x1f) << 6) | next
    : ((lead & 0x0f) << 12) | (next << 6) | (text[at + 2]! & 0x3f);
}

export function wordScanner(sink: KeySink, isLarge: boolean): TextScanner {
  const scanner = new GramScanner(sink, isLarge ? 14 : 10);
  return (text) => scanner.scan(text, true);
}

/** Keys of every value that has `text` in it, in any case. Those likeliest to rule a file out come first. */
export function wordKeysOf(text: string): Key[] {
  const characters = [...text.toWellFormed()].slice(0, indexLimits.maxSoughtCharacters);
  const grams = GRAM_LENGTHS.flatMap((length) =>
    characters.slice(length - 1).map((_, index, all) => {
      const gram = characters
        .slice(all.length - 1 - index)
        .slice(0, length)
        .join('');
      const keys = collectKeys((sink) => new GramScanner(sink, 1).scan(Buffer.from(gram), false));
      // Long grams and digits are rare, but not in a gram that spans words. Neighbours say much the same.
      const isWorthy = length >= 7 && !gram.slice(1, -1).includes(' ');
      return {
        key: keys.at(-1),
        turn: (isWorthy ? 0 : 20 - length) + (/\d/.test(gram) ? 0 : 2) + (index % 4),
      };
    }),
  );
  return collectKeys((sink) => {
    for (const { key } of grams.sort((a, b) => a.turn - b.turn))
      if (key) sink.add(key.first, key.second, key.rank);
  });
}

import { ByteSink } from './byte-sink.ts';

/** The text is not JSON. */
export class JsonSyntaxError extends Error {
  override readonly name = 'JsonSyntaxError';
}

export type JsonKind = 'object' | 'array' | 'string' | 'number' | 'boolean' | 'null';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const NUMBER = /^(-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?|NaN|-?Infinity)$/;
const simpleEscapes = new Map(
  [...'"\\/bfnrt'].map((name, index) => [name.charCodeAt(0), '"\\/\b\f\n\r\t'.charCodeAt(index)]),
);

/**
 * A cursor over UTF-8 JSON. Unlike `JSON.parse` it keeps every digit of a number, builds no tree, and
 * leaves strings as bytes. It also takes the bare `NaN` and `Infinity` that Python writes.
 */
export class JsonReader {
  position = 0;
  /** The latest string read is `text` from `start` to `end`, until the next one is read. */
  text: Buffer;
  start = 0;
  end = 0;
  private readonly unescaped = new ByteSink();

  constructor(private readonly bytes: Buffer) {
    this.text = bytes;
  }

  /** The kind of the next value. */
  peek(): JsonKind {
    const byte = this.nextByte();
    if (byte === QUOTE) return 'string';
    if (byte === 0x7b) return 'object';
    if (byte === 0x5b) return 'array';
    if (byte === 0x74 || byte === 0x66) return 'boolean';
    if (byte === 0x6e) return 'null';
    if ((byte >= 0x30 && byte <= 0x39) || byte === 0x2d || byte === 0x4e || byte === 0x49) return 'number';
    throw this.error('a value');
  }

  isAtEnd(): boolean {
    return this.nextByte() < 0;
  }

  /** Moves to an object's next value, with its key as the latest string. `isFirst` when at its `{`. */
  nextMember(isFirst: boolean): boolean {
    if (!this.next(isFirst, 0x7d)) return false;
    if (this.nextByte() !== QUOTE) throw this.error('a key in double quotes');
    this.string();
    if (this.nextByte() !== 0x3a) throw this.error('":"');
    this.position++;
    return true;
  }

  /** Moves to an array's next value. `isFirst` when at its `[`. */
  nextItem(isFirst: boolean): boolean {
    return this.next(isFirst, 0x5d);
  }

  /** After `peek`. Sets `text`, `start` and `end`. Half a surrogate pair becomes U+FFFD. */
  string(): void {
    const { bytes } = this;
    const start = this.position + 1;
    let at = start;
    for (let byte = bytes[at]!; byte !== QUOTE; byte = bytes[++at]!) {
      if (byte >= 0x20 && byte !== BACKSLASH) continue;
      this.escapedString(start, at);
      return;
    }
    this.text = bytes;
    this.start = start;
    this.end = at;
    this.position = at + 1;
  }

  /** The latest string, decoded. */
  stringValue(): string {
    return this.text.toString('utf8', this.start, this.end);
  }

  /** After `peek`. A number, `true`, `false` or `null`, as it is written. */
  literal(): string {
    const { bytes, position } = this;
    let at = position;
    for (let byte = bytes[at]!; byte > 0x2a && byte !== 0x2c && byte !== 0x5d && byte !== 0x7d; )
      byte = bytes[++at]!;
    const literal = bytes.toString('latin1', position, at);
    if (!isJsonNumber(literal) && literal !== 'true' && literal !== 'false' && literal !== 'null') {
      throw this.error('a value');
    }
    this.position = at;
    return literal;
  }

  /** Moves past the next value, however deeply it nests. */
  skipValue(): void {
    const closers = new ByteSink(16);
    do {
      const kind = this.peek();
      let isFirst = kind === 'object' || kind === 'array';
      if (isFirst) closers.byte(kind === 'object' ? 0x7d : 0x5d);
      else if (kind === 'string') this.string();
      else this.literal();
      for (; closers.length > 0; closers.length--, isFirst = false) {
        if (closers.bytes[closers.length - 1] === 0x7d ? this.nextMember(isFirst) : this.nextItem(isFirst))
          break;
      }
    } while (closers.length > 0);
  }

  error(expected: string): JsonSyntaxError {
    const found = this.position < this.bytes.length ? `at byte ${this.position}` : 'but the text ends';
    return new JsonSyntaxError(`expected ${expected} ${found}`);
  }

  /** Moves past white space. -1 at the end. */
  private nextByte(): number {
    const { bytes } = this;
    for (; this.position < bytes.length; this.position++) {
      const byte = bytes[this.position]!;
      if (byte !== 0x20 && byte !== 0x0a && byte !== 0x0d && byte !== 0x09) return byte;
    }
    return -1;
  }

  private next(isFirst: boolean, closer: number): boolean {
    if (isFirst) this.position++;
    const byte = this.nextByte();
    if (byte !== closer && isFirst) return true;
    if (byte !== closer && byte !== 0x2c) throw this.error(`"," or "${String.fromCharCode(closer)}"`);
    this.position++;
    return byte !== closer;
  }

  private escapedString(start: number, firstEscape: number): void {
    const { bytes, unescaped } = this;
    unescaped.length = 0;
    unescaped.range(bytes, start, firstEscape);
    this.position = firstEscape;
    for (let byte = bytes[this.position]!; byte !== QUOTE; byte = bytes[this.position]!) {
      if (!(byte >= 0x20)) throw this.error('a closing quote or an escape');
      if (byte === BACKSLASH) {
        this.escape();
      } else {
        unescaped.byte(byte);
        this.position++;
      }
    }
    this.position++;
    this.text = unescaped.bytes;
    this.start = 0;
    this.end = unescaped.length;
  }

  private escape(): void {
    const simple = simpleEscapes.get(this.bytes[this.position + 1]!);
    if (simple !== undefined) {
      this.unescaped.byte(simple);
      this.position += 2;
      return;
    }
    // Consecutive escapes are taken together, since two of them may be one character.
    let units = '';
    do {
      const escaped = this.bytes.toString('latin1', this.position, this.position + 6);
      if (!/^\\u[\da-f]{4}$/i.test(escaped)) throw this.error('a valid escape');
      units += String.fromCharCode(Number.parseInt(escaped.slice(2), 16));
      this.position += 6;
    } while (this.bytes[this.position] === BACKSLASH && this.bytes[this.position + 1] === 0x75);
    this.unescaped.text(units);
  }
}

export function isJsonNumber(text: string): boolean {
  return NUMBER.test(text);
}

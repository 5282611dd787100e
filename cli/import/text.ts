import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { quote } from '../../shared/errors.ts';
import { importLimits } from '../../shared/limits.ts';
import { CommandError } from '../command-error.ts';
import { headOf, type Input } from './input.ts';
import type { Remarks } from './source.ts';

const LF = 0x0a;
const CR = 0x0d;

const marks: readonly (readonly [encoding: string, hex: string])[] = [
  ['utf-8', 'efbbbf'],
  ['utf-32le', 'fffe0000'],
  ['utf-32be', '0000feff'],
  ['utf-16le', 'fffe'],
  ['utf-16be', 'feff'],
];

/** A file as valid UTF-8 with no byte-order mark. */
export interface Text {
  /** Its start, which may end inside a line. */
  readonly head: string;
  readonly isWhole: boolean;
  /** A line feed, or a carriage return in a file that has only those. */
  readonly lineEnd: number;
  /** No character is split between two. */
  blocks(): AsyncIterable<Buffer>;
}

/** The encoding is what a mark or the zero bytes of UTF-16 show, else `named`, else UTF-8 with no fault. */
export async function textOf(
  input: Input,
  start: Buffer,
  named: string | undefined,
  remarks: Remarks,
): Promise<Text> {
  if (named !== undefined && !iconv.encodingExists(named))
    throw new CommandError(
      `${quote(named)} is not an encoding. Give one such as windows-1252, shift_jis or gbk.`,
    );
  const marked = marks.find(([, hex]) => start.toString('hex', 0, 4).startsWith(hex))?.[0];
  const encoding = marked ?? named ?? unmarkedUtf16(start) ?? 'utf-8';
  const isChecked = encoding === 'utf-8' && named === undefined;
  const sample = start.subarray(0, start.lastIndexOf(LF) + 1);
  if (!marked && named && !/^utf/i.test(named) && isUtf8(sample) && !isAscii(sample))
    remarks.warn('encoding', 1, `This looks like UTF-8, and is read as ${named} all the same.`);
  const decoded = (): AsyncIterable<Buffer> =>
    isChecked ? withoutMark(input.blocks(), marked ? 3 : 0) : transcoded(input.blocks(), encoding);
  const head = await headOf(decoded());
  const lineEnd = head.includes(CR) && !head.includes(LF) ? CR : LF;
  return {
    head: head.toString(),
    isWhole: head.length < importLimits.headBytes,
    lineEnd,
    blocks: () => (isChecked ? checked(decoded(), lineEnd, remarks) : decoded()),
  };
}

export function countBytes(bytes: Buffer, byte: number, start = 0, end = bytes.length): number {
  const part = bytes.subarray(start, end);
  let count = 0;
  for (let at = part.indexOf(byte); at >= 0; at = part.indexOf(byte, at + 1)) count++;
  return count;
}

function unmarkedUtf16(start: Buffer): string | undefined {
  const sample = start.subarray(0, 1024);
  const zerosAt = (side: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === side).length;
  if (zerosAt(1) > sample.length / 8 && zerosAt(1) > 8 * zerosAt(0)) return 'utf-16le';
  return zerosAt(0) > sample.length / 8 && zerosAt(0) > 8 * zerosAt(1) ? 'utf-16be' : undefined;
}

async function* withoutMark(blocks: AsyncIterable<Buffer>, markBytes: number): AsyncGenerator<Buffer> {
  let left = markBytes;
  for await (const block of blocks) {
    yield block.subarray(left);
    left = Math.max(0, left - block.length);
  }
}

async function* transcoded(blocks: AsyncIterable<Buffer>, encoding: string): AsyncGenerator<Buffer> {
  const decoder = iconv.getDecoder(encoding as iconv.Encoding);
  let half = '';
  for await (const block of blocks) {
    const text = half + decoder.write(block);
    half = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    yield Buffer.from(text.slice(0, text.length - half.length));
  }
  yield Buffer.from(half + (decoder.end() ?? ''));
}

/** Code pages cannot be told apart, so bytes that are not UTF-8 are the user's to explain. */
async function* checked(
  blocks: AsyncIterable<Buffer>,
  lineEnd: number,
  remarks: Remarks,
): AsyncGenerator<Buffer> {
  let line = 1;
  let rest: Buffer = Buffer.alloc(0);
  for await (const block of blocks) {
    const bytes = rest.length > 0 ? Buffer.concat([rest, block]) : block;
    let end = bytes.length;
    while (end > 0 && end > bytes.length - 3 && (bytes[end - 1] ?? 0) >> 6 === 2) end--;
    end = (bytes[end - 1] ?? 0) >= 0xc0 ? end - 1 : bytes.length;
    const whole = bytes.subarray(0, end);
    rest = bytes.subarray(end);
    if (!isUtf8(whole)) throw notUtf8(whole, line, lineEnd, remarks);
    line += countBytes(whole, lineEnd);
    yield whole;
  }
  if (!isUtf8(rest)) throw notUtf8(rest, line, lineEnd, remarks);
  yield rest;
}

function notUtf8(bytes: Buffer, firstLine: number, lineEnd: number, remarks: Remarks): CommandError {
  const repaired = Buffer.from(bytes.toString());
  const differing = bytes.findIndex((byte, index) => byte !== repaired[index]);
  const at = differing < 0 ? bytes.length - 1 : differing;
  const start = Math.max(at - 20, bytes.lastIndexOf(lineEnd, at) + 1);
  const [value = ''] = bytes.toString('utf8', start, at + 20).split(/[\r\n]/);
  return remarks.refusal(
    firstLine + countBytes(bytes, lineEnd, 0, at),
    `${quote(value)} is not UTF-8 (the byte 0x${bytes.toString('hex', at, at + 1)}). Name the file's code page, such as --encoding windows-1252, windows-1251, shift_jis or gbk. With --encoding utf-8, such bytes become U+FFFD.`,
  );
}

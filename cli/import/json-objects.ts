import { JsonReader, JsonSyntaxError } from '../../shared/codec/json-reader.ts';
import { quote } from '../../shared/errors.ts';
import { importLimits } from '../../shared/limits.ts';
import type { Remarks } from './source.ts';
import { countBytes, type Text } from './text.ts';

export interface JsonObject {
  /** As it is written in the file. */
  readonly bytes: Buffer;
  readonly line: number;
  /** When it had a line to itself. Its numbers may be rounded. */
  readonly parsed?: Readonly<Record<string, unknown>>;
}

/** A fault this near the end of what has been read may be no more than that end. */
const MAX_TOKEN_BYTES = 4096;
/** A longer line would take many times its size as a tree. */
const MAX_FAST_BYTES = 64 * 1024;

/** The objects of a text that has any number of them, or of arrays of them, one after another. */
export async function* jsonObjects(text: Text, remarks: Remarks): AsyncGenerator<JsonObject[]> {
  const splitter = new Splitter(text.lineEnd, remarks);
  let held: Buffer[] = [];
  let heldBytes = 0;
  let wanted = 0;
  for await (const block of text.blocks()) {
    held.push(block);
    heldBytes += block.length;
    if (heldBytes < wanted) continue;
    const { objects, rest } = splitter.split(Buffer.concat(held), false);
    if (rest.length > importLimits.maxRecordBytes) throw remarks.tooLong(splitter.line);
    held = [rest];
    heldBytes = rest.length;
    // A long value is read again from its start each time, so it gets twice the room.
    wanted = Math.min(2 * rest.length, importLimits.maxRecordBytes);
    yield objects;
  }
  yield splitter.split(Buffer.concat(held), true).objects;
}

class Splitter {
  line = 1;
  /** What comes next: a value outside any array, an array's first item, a later item, or what follows an item. */
  private state: 'outside' | 'first' | 'item' | 'after' | 'recovering' = 'outside';

  constructor(
    private readonly lineEnd: number,
    private readonly remarks: Remarks,
  ) {}

  split(bytes: Buffer, isLast: boolean): { objects: JsonObject[]; rest: Buffer } {
    const reader = new JsonReader(bytes);
    const objects: JsonObject[] = [];
    let start = 0;
    let nextLineEnd = bytes.indexOf(this.lineEnd);
    const moveTo = (position: number): void => {
      for (; nextLineEnd >= 0 && nextLineEnd < position; this.line++)
        nextLineEnd = bytes.indexOf(this.lineEnd, nextLineEnd + 1);
      start = position;
      reader.position = position;
    };
    for (;;) {
      if (this.state === 'recovering') {
        const next = bytes.indexOf(Buffer.of(this.lineEnd, 0x7b), start);
        moveTo(next < 0 ? Math.max(start, bytes.length - 1) : next);
        if (next < 0) break;
        this.state = 'outside';
      }
      const isAtEnd = reader.isAtEnd();
      moveTo(reader.position);
      if (isAtEnd) break;
      const end = nextLineEnd - Number(bytes[nextLineEnd - 1] === 0x0d);
      const parsed = this.state === 'outside' ? parseLine(bytes, start, end) : undefined;
      if (parsed) {
        objects.push({ bytes: bytes.subarray(start, end), line: this.line, parsed });
        moveTo(end);
        continue;
      }
      if (this.takePunctuation(bytes, start)) {
        moveTo(start + 1);
        continue;
      }
      const problem = readObject(reader, bytes, this.lineEnd, this.line);
      if (problem && !isLast && bytes.length - reader.position < MAX_TOKEN_BYTES) break;
      if (!problem) objects.push({ bytes: bytes.subarray(start, reader.position), line: this.line });
      else if (this.state === 'outside') this.remarks.invalid(this.line, problem);
      else throw this.remarks.refusal(this.line, problem);
      if (problem) this.state = 'recovering';
      else moveTo(reader.position);
      if (this.state === 'first' || this.state === 'item') this.state = 'after';
    }
    if (isLast && this.state !== 'outside' && this.state !== 'recovering')
      throw this.remarks.refusal(this.line, 'The file ends inside an array. It may have been cut short.');
    return { objects, rest: bytes.subarray(start) };
  }

  private takePunctuation(bytes: Buffer, at: number): boolean {
    const { state } = this;
    const character = String.fromCharCode(bytes[at] ?? 0);
    // In JSON lines, a log line such as `[INFO] started` is a bad line and not the start of an array.
    if (
      state === 'outside' &&
      /^\[\s*([{\]]|$)/.test(character === '[' ? bytes.toString('latin1', at, at + 64) : '')
    )
      this.state = 'first';
    else if ((state === 'first' || state === 'after') && character === ']') this.state = 'outside';
    else if (state === 'after' && character === ',') this.state = 'item';
    else if (state === 'after')
      throw this.remarks.refusal(this.line, 'This is not valid JSON: expected "," or "]".');
    else return false;
    return true;
  }
}

/** The fast way, for a line that is one object in strict JSON. */
function parseLine(bytes: Buffer, start: number, end: number): JsonObject['parsed'] {
  if (bytes[start] !== 0x7b || bytes[end - 1] !== 0x7d || end - start > MAX_FAST_BYTES) return undefined;
  try {
    return JSON.parse(bytes.toString('utf8', start, end));
  } catch {
    return undefined;
  }
}

/** Moves past an object, or else says what is there. */
function readObject(reader: JsonReader, bytes: Buffer, lineEnd: number, line: number): string | undefined {
  const start = reader.position;
  const excerpt = (from: number): string =>
    quote(bytes.toString('utf8', from, from + 40).split(/[\r\n]/)[0] ?? '');
  if (bytes[start] !== 0x7b) return `${excerpt(start)} is not a JSON object.`;
  try {
    reader.skipValue();
    return undefined;
  } catch (error) {
    if (!(error instanceof JsonSyntaxError)) throw error;
    const faultLine = line + countBytes(bytes, lineEnd, start, reader.position);
    const found = `${faultLine > line ? `on line ${faultLine}, ` : ''}at ${excerpt(reader.position)}`;
    return `This is not valid JSON: ${error.message.replace(/at byte \d+$/, () => found)}.`;
  }
}

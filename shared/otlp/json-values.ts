import { bytesJson, doubleJson, keyJson, writeTextJson } from '../batch/value-json.ts';
import { areSame, isAscii } from '../codec/byte-ranges.ts';
import type { ByteSink } from '../codec/byte-sink.ts';
import { writeUnsigned64 } from '../codec/decimal-digits.ts';
import type { ProtoReader } from '../codec/proto-reader.ts';
import { doubleOf, int64Of } from '../codec/words.ts';
import { checkNesting, LIST_ITEM, listFields, type ValueCursor } from './any-value.ts';

const FEW_KEYS = 32;
/** The start and length of each key so far in the map being checked. */
const seenKeys = new Int32Array(2 * FEW_KEYS);

/**
 * Writes parts of a request as the JSON of `value-json.ts`, to a sink that starts with a copy of the request.
 * Only the `read` methods move the reader.
 */
export class JsonValues {
  constructor(
    private readonly reader: ProtoReader,
    private readonly cursor: ValueCursor,
    private readonly sink: ByteSink,
  ) {}

  /** The value that the cursor is on, which lies inside `depth` arrays and maps. */
  value(depth: number): void {
    const { sink, reader } = this;
    const { kind, first, second } = this.cursor;
    if (kind === 'string') writeTextJson(sink, reader.view, first, second);
    else if (kind === 'int') sink.ascii(String(second === first >> 31 ? first : int64Of(first, second)));
    else if (kind === 'double') sink.ascii(doubleJson(doubleOf(first, second)));
    else if (kind === 'bool') sink.ascii(first ? 'true' : 'false');
    else if (kind === 'bytes') sink.text(bytesJson(reader.bytes, first, second));
    else if (kind === 'empty') sink.ascii('null');
    else this.collection(kind, this.items(first, second), depth + 1);
  }

  /** An object from `KeyValue` messages, given as pairs of start and end. Of a repeated key, the last counts. */
  map(ranges: readonly number[], depth = 0): void {
    const { sink, reader, cursor } = this;
    const resumeAt = reader.position;
    const plain = this.hasPlainKeys(ranges);
    const members = plain ? ranges : this.lastOfEachKey(ranges);
    sink.byte(0x7b);
    for (let index = 0; index < members.length; index += 2) {
      if (index > 0) sink.byte(0x2c);
      reader.position = members[index]!;
      cursor.readKeyValue(members[index + 1]!);
      if (plain) writeTextJson(sink, reader.view, cursor.keyStart, cursor.keyEnd);
      else sink.text(keyJson(this.key()));
      sink.byte(0x3a);
      this.value(depth);
    }
    sink.byte(0x7d);
    reader.position = resumeAt;
  }

  /** Whether the keys are few, distinct, ASCII and like no marker, so that their bytes can be copied. */
  private hasPlainKeys(ranges: readonly number[]): boolean {
    const { reader, cursor } = this;
    const { view } = this.sink;
    if (ranges.length > 2 * FEW_KEYS) return false;
    for (let index = 0; index < ranges.length; index += 2) {
      reader.position = ranges[index]!;
      cursor.readKeyValue(ranges[index + 1]!);
      const { keyStart, keyEnd } = cursor;
      const length = keyEnd - keyStart;
      if (reader.bytes[keyStart] === 0x24 || !isAscii(view, keyStart, keyEnd)) return false;
      for (let earlier = 0; earlier < index; earlier += 2) {
        if (seenKeys[earlier + 1] === length && areSame(view, keyStart, view, seenKeys[earlier]!, length))
          return false;
      }
      seenKeys[index] = keyStart;
      seenKeys[index + 1] = length;
    }
    return true;
  }

  private lastOfEachKey(ranges: readonly number[]): number[] {
    const byKey = new Map<string, number[]>();
    for (let index = 0; index < ranges.length; index += 2) {
      this.reader.position = ranges[index]!;
      this.cursor.readKeyValue(ranges[index + 1]!);
      byKey.set(this.key(), ranges.slice(index, index + 2));
    }
    return [...byKey.values()].flat();
  }

  private key(): string {
    return this.reader.bytes.toString('utf8', this.cursor.keyStart, this.cursor.keyEnd);
  }

  /** Starts a member of the object being written. */
  member(name: string): void {
    const { sink } = this;
    if (sink.bytes[sink.length - 1] !== 0x7b) sink.byte(0x2c);
    sink.byte(0x22);
    sink.ascii(name);
    sink.byte(0x22);
    sink.byte(0x3a);
  }

  /** Reads a string field as a member. Like the others, it is left out when it has its default value. */
  readText(name: string): void {
    const { reader } = this;
    reader.delimited();
    if (reader.start === reader.end) return;
    this.member(name);
    writeTextJson(this.sink, reader.view, reader.start, reader.end);
  }

  textsMember(name: string, ranges: readonly number[]): void {
    if (ranges.length === 0) return;
    this.member(name);
    for (let index = 0; index < ranges.length; index += 2) {
      this.sink.ascii(index === 0 ? '[' : ',');
      writeTextJson(this.sink, this.reader.view, ranges[index]!, ranges[index + 1]!);
    }
    this.sink.ascii(']');
  }

  readId(name: string): void {
    const { reader } = this;
    reader.delimited();
    if (reader.start === reader.end) return;
    this.member(name);
    this.sink.byte(0x22);
    this.sink.hex(reader.bytes, reader.start, reader.end);
    this.sink.byte(0x22);
  }

  /** As a string, so that readers whose numbers are doubles keep the nanoseconds. */
  readTime(name: string): void {
    this.reader.fixed64();
    const { low, high } = this.reader;
    if ((low | high) === 0) return;
    this.member(name);
    this.sink.byte(0x22);
    writeUnsigned64(this.sink, low, high);
    this.sink.byte(0x22);
  }

  countMember(name: string, count: number): void {
    if (count === 0) return;
    this.member(name);
    this.sink.ascii(String(count >>> 0));
  }

  attributesMember(ranges: readonly number[]): void {
    if (ranges.length === 0) return;
    this.member('attributes');
    this.map(ranges);
  }

  private collection(kind: 'array' | 'map', ranges: readonly number[], depth: number): void {
    checkNesting(depth);
    if (kind === 'map') {
      this.map(ranges, depth);
      return;
    }
    const { sink, reader } = this;
    const resumeAt = reader.position;
    sink.byte(0x5b);
    for (let index = 0; index < ranges.length; index += 2) {
      if (index > 0) sink.byte(0x2c);
      reader.position = ranges[index]!;
      this.cursor.readValue(ranges[index + 1]!);
      this.value(depth);
    }
    sink.byte(0x5d);
    reader.position = resumeAt;
  }

  /** The items of an `ArrayValue` or a `KeyValueList`, as pairs of start and end. */
  items(start: number, end: number): number[] {
    const { reader } = this;
    const resumeAt = reader.position;
    const ranges: number[] = [];
    reader.position = start;
    while (reader.hasField(end)) {
      if (reader.tag() === LIST_ITEM) reader.collect(ranges);
      else reader.skip(listFields);
    }
    reader.position = resumeAt;
    return ranges;
  }
}

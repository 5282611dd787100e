import { fieldsUpTo, type ProtoReader } from '../codec/proto-reader.ts';
import { ingestLimits } from '../limits.ts';
import { BadRecord } from './rejections.ts';

export type ValueKind = 'empty' | 'string' | 'bool' | 'int' | 'double' | 'array' | 'map' | 'bytes';

const anyValueFields = fieldsUpTo(7);
const keyValueFields = fieldsUpTo(2);
/** `ArrayValue` and `KeyValueList` have just their items. */
export const listFields = fieldsUpTo(1);
export const LIST_ITEM = 0x0a;

/**
 * The latest `AnyValue` or `KeyValue` read, as places in the request. Reading a value inside it
 * overwrites these, so copy what is needed first. Each read leaves the reader at the message's end.
 */
export class ValueCursor {
  kind: ValueKind = 'empty';
  /** A number's two halves, or the start and end of anything else. */
  first = 0;
  second = 0;
  keyStart = 0;
  keyEnd = 0;

  constructor(private readonly reader: ProtoReader) {}

  readValue(end: number): void {
    const { reader } = this;
    this.kind = 'empty';
    while (reader.hasField(end)) {
      switch (reader.tag()) {
        case 0x0a:
          this.delimited('string');
          break;
        case 0x10:
          this.number('bool', Number((reader.varint() | reader.high) !== 0), 0);
          break;
        case 0x18:
          this.number('int', reader.varint(), reader.high);
          break;
        case 0x21:
          reader.fixed64();
          this.number('double', reader.low, reader.high);
          break;
        case 0x2a:
          this.delimited('array');
          break;
        case 0x32:
          this.delimited('map');
          break;
        case 0x3a:
          this.delimited('bytes');
          break;
        default:
          reader.skip(anyValueFields);
      }
    }
  }

  readKeyValue(end: number): void {
    const { reader } = this;
    this.kind = 'empty';
    this.keyStart = 0;
    this.keyEnd = 0;
    while (reader.hasField(end)) {
      const tag = reader.tag();
      if (tag === 0x0a) {
        reader.delimited();
        this.keyStart = reader.start;
        this.keyEnd = reader.end;
      } else if (tag === 0x12) {
        this.readValue(reader.enter());
      } else {
        reader.skip(keyValueFields);
      }
    }
  }

  private delimited(kind: ValueKind): void {
    this.reader.delimited();
    this.number(kind, this.reader.start, this.reader.end);
  }

  private number(kind: ValueKind, first: number, second: number): void {
    this.kind = kind;
    this.first = first;
    this.second = second;
  }
}

/** `depth` counts the arrays and maps around a value, and the one being opened. */
export function checkNesting(depth: number): void {
  if (depth > ingestLimits.maxNesting) {
    throw new BadRecord(`a value is nested more than ${ingestLimits.maxNesting} levels deep`);
  }
}

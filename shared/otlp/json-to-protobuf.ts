import { type JsonKind, JsonReader } from '../codec/json-reader.ts';
import { ProtoWriter } from '../codec/proto-writer.ts';
import { utf8Of } from '../codec/text-encodings.ts';
import { RequestError } from '../errors.ts';
import { type Signal, signals } from '../table/built-in-columns.ts';
import { checkNesting } from './any-value.ts';
import { checkRecordCount } from './decoding.ts';
import { type Field, Message, requestMessages } from './json-messages.ts';
import { writeScalar } from './json-scalars.ts';
import { BadRecord, type Rejections, wrongSignal } from './rejections.ts';

export interface Transcoded {
  readonly protobuf: Uint8Array;
  /** The first key that OTLP does not have, to explain a request in which nothing was found. */
  readonly unknownKey: string | undefined;
  /** The first such key that was all that a value had, which is most likely a misspelt `stringValue`. */
  readonly unknownValueKey: string | undefined;
}

/**
 * Rewrites OTLP/JSON as protobuf, so that one decoder gives both encodings the same meaning.
 * A value of the wrong shape refuses the request; one that is merely invalid rejects its record.
 */
export function jsonToProtobuf(signal: Signal, body: Uint8Array, rejections: Rejections): Transcoded {
  return new Transcoder(signal, utf8Of(body), rejections).run();
}

class Transcoder {
  private readonly reader: JsonReader;
  private readonly writer: ProtoWriter;
  /** The fields around the value being read, for messages. */
  private readonly path: string[] = [];
  private unknownKey: string | undefined;
  private unknownValueKey: string | undefined;
  private recordsWritten = 0;

  constructor(
    private readonly signal: Signal,
    json: Buffer,
    private readonly rejections: Rejections,
  ) {
    this.reader = new JsonReader(json);
    this.writer = new ProtoWriter(json.length >> 1);
  }

  /** Several requests may follow one another, as in the files that a collector writes. */
  run(): Transcoded {
    while (!this.reader.isAtEnd()) {
      this.expect('object');
      this.members(requestMessages[this.signal], 0);
    }
    return {
      protobuf: this.writer.finish(),
      unknownKey: this.unknownKey,
      unknownValueKey: this.unknownValueKey,
    };
  }

  /** Only a group reads on past a bad value, and then returns it. */
  private members(message: Message, depth: number): BadRecord | undefined {
    const { reader, path } = this;
    const written = this.writer.length;
    let fault: BadRecord | undefined;
    let unknown: string | undefined;
    for (let more = reader.nextMember(true); more; more = reader.nextMember(false)) {
      const field = message.fieldNamed(reader.text, reader.start, reader.end);
      if (!field) {
        unknown = this.skipUnknown();
      } else if (reader.peek() === 'null') {
        reader.literal();
      } else {
        path.push(field.name);
        if (message.role === 'group') fault = this.attempt(() => this.member(field, depth)) ?? fault;
        else this.member(field, depth);
        path.pop();
      }
    }
    if (message.role === 'value' && this.writer.length === written) this.unknownValueKey ??= unknown;
    return fault;
  }

  private member(field: Field, depth: number): void {
    if (field.isRepeated) this.items(field, depth);
    else this.value(field, depth);
  }

  private skipUnknown(): string {
    const { reader } = this;
    if (this.path.length === 0) {
      const meant = signals.find((other) =>
        requestMessages[other].fieldNamed(reader.text, reader.start, reader.end),
      );
      if (meant) throw wrongSignal(meant, this.signal);
    }
    const key = reader.stringValue();
    this.unknownKey ??= key;
    reader.skipValue();
    return key;
  }

  private items(field: Field, depth: number): void {
    const { reader } = this;
    this.expect('array');
    for (let more = reader.nextItem(true); more; more = reader.nextItem(false)) {
      if (reader.peek() === 'null') this.nullItem(field);
      else this.value(field, depth);
    }
  }

  /** A null keeps its place in an array's values. In a list of numbers, JavaScript wrote it for a NaN. */
  private nullItem(field: Field): void {
    this.reader.literal();
    if (field.name === 'values' && this.path.at(-2) === 'arrayValue') this.writer.textField(field.number, '');
    else if (!(field.type instanceof Message)) throw new BadRecord(`${field.name} cannot hold null`);
  }

  private value(field: Field, depth: number): void {
    const { reader, writer } = this;
    const { type } = field;
    if (type instanceof Message) {
      this.expect('object');
      if (type.role === 'record') this.record(field, type);
      else this.message(field, type, type.role === 'list' ? depth + 1 : depth);
      return;
    }
    const kind = reader.peek();
    if (kind === 'object' || kind === 'array') throw this.wrongShape('a string, number or boolean', kind);
    if (kind !== 'string') {
      writeScalar(writer, field, type, reader.literal());
      return;
    }
    reader.string();
    if (type === 'string') writer.bytesField(field.number, reader.text, reader.start, reader.end);
    else writeScalar(writer, field, type, reader.stringValue());
  }

  private message(field: Field, message: Message, depth: number): void {
    const { writer, recordsWritten } = this;
    checkNesting(depth);
    const written = writer.length;
    const start = writer.beginMessage(field.number);
    const fault = this.members(message, depth);
    writer.endMessage(start);
    if (!fault) return;
    writer.length = written;
    for (; this.recordsWritten > recordsWritten; this.recordsWritten--) this.rejections.add(fault.message);
  }

  private record(field: Field, message: Message): void {
    checkRecordCount(this.recordsWritten + this.rejections.count);
    const fault = this.attempt(() => this.message(field, message, 0));
    if (fault) this.rejections.add(fault.message);
    else this.recordsWritten++;
  }

  /** Writes the next value, or else, when something in it is bad, moves past it and returns what. */
  private attempt(write: () => void): BadRecord | undefined {
    const { reader, writer, path } = this;
    const { position } = reader;
    const written = writer.length;
    const pathLength = path.length;
    try {
      write();
      return undefined;
    } catch (error) {
      if (!(error instanceof BadRecord)) throw error;
      writer.length = written;
      path.length = pathLength;
      reader.position = position;
      reader.skipValue();
      return error;
    }
  }

  private expect(expected: 'object' | 'array'): void {
    const kind = this.reader.peek();
    if (kind !== expected) throw this.wrongShape(`an ${expected}`, kind);
  }

  private wrongShape(expected: string, kind: JsonKind): RequestError {
    const place = this.path.length > 0 ? this.path.slice(0, 12).join('.') : 'the body';
    const found = `${kind === 'object' || kind === 'array' ? 'an' : 'a'} ${kind}`;
    const message = `The JSON is not OTLP: ${place} must be ${expected}, not ${found} (at byte ${this.reader.position}).`;
    return new RequestError(400, 'invalid_body', message);
  }
}

import { type KeyNode, KeyTree } from '../batch/key-tree.ts';
import { RowsBuilder } from '../batch/rows-builder.ts';
import { ProtoReader } from '../codec/proto-reader.ts';
import { RequestError } from '../errors.ts';
import { ingestLimits } from '../limits.ts';
import { builtInColumns, type Signal } from '../table/built-in-columns.ts';
import type { ValueType } from '../table/columns.ts';
import { ValueCursor } from './any-value.ts';
import { JsonValues } from './json-values.ts';
import { RecordTimes } from './record-times.ts';
import { BadRecord, type Rejections } from './rejections.ts';

/** The builder's number for each built-in column of a signal. */
export type ColumnNumbers<S extends Signal> = Readonly<Record<keyof (typeof builtInColumns)[S], number>>;

interface BuiltIns<S extends Signal> {
  readonly entries: readonly (readonly [string, ValueType])[];
  readonly numbers: ColumnNumbers<S>;
}

function builtInsOf<S extends Signal>(signal: S): BuiltIns<S> {
  const entries = Object.entries(builtInColumns[signal]);
  return {
    entries,
    numbers: Object.fromEntries(entries.map(([name], index) => [name, index])) as ColumnNumbers<S>,
  };
}

/** A builder gets these first and in order, so that their numbers are the same in every request. */
const builtIns: { readonly [S in Signal]: BuiltIns<S> } = {
  logs: builtInsOf('logs'),
  traces: builtInsOf('traces'),
  metrics: builtInsOf('metrics'),
};

/** The state of decoding one protobuf request, and the steps that all three signals share. */
export class Decoding<S extends Signal = Signal> {
  readonly reader: ProtoReader;
  readonly builder: RowsBuilder;
  readonly cursor: ValueCursor;
  readonly keys: KeyTree;
  readonly json: JsonValues;
  readonly times: RecordTimes;
  readonly columns: ColumnNumbers<S>;
  /** What is wrong with the resource, scope or metric around the records being read. */
  private groupFault: BadRecord | undefined;

  constructor(
    signal: S,
    body: Uint8Array,
    now: number,
    readonly rejections: Rejections,
  ) {
    this.reader = new ProtoReader(body);
    this.builder = new RowsBuilder(body);
    this.cursor = new ValueCursor(this.reader);
    this.keys = new KeyTree(this.builder);
    this.json = new JsonValues(this.reader, this.cursor, this.builder.arena);
    for (const [name, type] of builtIns[signal].entries) this.builder.addColumn(name, type);
    this.columns = builtIns[signal].numbers;
    this.times = new RecordTimes(this.builder, this.columns.p_time_ns, now);
  }

  /** Reads a resource, scope or metric: values that hold for all its records, then those. A bad head rejects them. */
  group(end: number, readHead: () => void, readRecords: () => void): void {
    const { reader, builder, groupFault: outerFault } = this;
    const start = reader.position;
    const run = builder.beginRun();
    try {
      readHead();
    } catch (error) {
      if (!(error instanceof BadRecord)) throw error;
      this.groupFault ??= error;
    }
    reader.position = start;
    readRecords();
    builder.endRun(run);
    this.groupFault = outerFault;
    reader.position = end;
  }

  /** Makes a row of the record that ends at `end`. If `read` finds it bad, only that record is rejected. */
  record(end: number, read: (decoding: this, end: number) => void): void {
    const { builder } = this;
    checkRecordCount(builder.rowCount + this.rejections.count);
    builder.beginRow();
    try {
      if (this.groupFault) throw this.groupFault;
      read(this, end);
      builder.endRow();
    } catch (error) {
      if (!(error instanceof BadRecord)) throw error;
      builder.dropRow();
      this.rejections.add(error.message);
    }
    this.reader.position = end;
  }

  /** Reads the `KeyValue` that ends at `end` into the columns under `parent`. */
  attribute(parent: KeyNode, end: number): void {
    this.cursor.readKeyValue(end);
    this.setAttribute(parent);
  }

  /** Sets the `KeyValue` that the cursor is on. */
  setAttribute(parent: KeyNode): KeyNode {
    const { builder, cursor } = this;
    const node = this.keys.begin(parent, cursor.keyStart, cursor.keyEnd);
    const { kind, first, second } = cursor;
    if (kind === 'string') builder.setText(node.column(builder, kind), first, second);
    else if (kind === 'empty') builder.set(node.column(builder, kind), 1, 0);
    else if (kind === 'array' || kind === 'map') this.nestedAttribute(node);
    else builder.set(node.column(builder, kind), first, second);
    node.endCell = builder.cellCount;
    return node;
  }

  /** Reads a string field. An empty one is the same as none in OTLP, and stays null. */
  text(column: number): void {
    const { reader } = this;
    reader.delimited();
    if (reader.end > reader.start) this.builder.setText(column, reader.start, reader.end);
  }

  /** Sets a `uint32` that is nearly always zero, and then stays null. */
  rareCount(column: number, count: number): void {
    if (count !== 0) this.builder.set(column, count, 0);
  }

  /** Reads a `fixed64` that has to fit a signed column. */
  unsigned64(what: string): void {
    this.reader.fixed64();
    if (this.reader.high < 0) throw new BadRecord(`${what} is 2^63 or more`);
  }

  /** Reads a trace or span id, and sets it unless it is invalid: of another size, or all zeros. */
  id(column: number, size: number): boolean {
    const { reader } = this;
    const { arena } = this.builder;
    reader.delimited();
    if (reader.end - reader.start !== size || this.isAllZeros()) return false;
    arena.hex(reader.bytes, reader.start, reader.end);
    this.builder.set(column, arena.length - 2 * size, arena.length);
    return true;
  }

  /** Whether the latest length-delimited field has no byte but zero. */
  isAllZeros(): boolean {
    const { bytes, start, end } = this.reader;
    for (let at = start; at < end; at++) if (bytes[at] !== 0) return false;
    return true;
  }

  /** Sets an enum by its name. A number from a later version of OTLP is kept as its digits. */
  enumeration(column: number, names: readonly string[], value: number): void {
    this.builder.setConstant(column, names[value] ?? String(value));
  }

  /** Sets a JSON array with an object for each message in `ranges`, whose members `write` writes. */
  objects(column: number, ranges: readonly number[], write: (decoding: this, end: number) => void): void {
    const { arena } = this.builder;
    const resumeAt = this.reader.position;
    const start = arena.length;
    for (let index = 0; index < ranges.length; index += 2) {
      arena.ascii(index === 0 ? '[{' : '},{');
      this.reader.position = ranges[index]!;
      write(this, ranges[index + 1]!);
    }
    arena.ascii('}]');
    this.builder.setText(column, start, arena.length);
    this.reader.position = resumeAt;
  }

  /** Sets the value that the cursor is on as JSON. */
  valueAsJson(column: number, depth: number): void {
    const start = this.builder.arena.length;
    this.json.value(depth);
    this.builder.setText(column, start, this.builder.arena.length);
  }

  private nestedAttribute(node: KeyNode): void {
    const resumeAt = this.reader.position;
    const { kind, first, second } = this.cursor;
    const entries = kind === 'map' && node.flattens ? this.json.items(first, second) : [];
    if (entries.length === 0) this.valueAsJson(node.column(this.builder, 'json'), node.path.length - 1);
    for (let index = 0; index < entries.length; index += 2) {
      this.reader.position = entries[index]!;
      this.attribute(node, entries[index + 1]!);
    }
    this.reader.position = resumeAt;
  }
}

/** `count` is the number of records before the one about to be read. */
export function checkRecordCount(count: number): void {
  if (count < ingestLimits.maxRecords) return;
  const message = `The request has more than ${ingestLimits.maxRecords} records. Send smaller batches.`;
  throw new RequestError(413, 'too_many_records', message);
}

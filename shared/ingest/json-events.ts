import { type KeyNode, KeyTree } from '../batch/key-tree.ts';
import { RowsBuilder } from '../batch/rows-builder.ts';
import { doubleJson, keyJson, writeTextJson } from '../batch/value-json.ts';
import { viewOf } from '../codec/byte-ranges.ts';
import { JsonReader, JsonSyntaxError } from '../codec/json-reader.ts';
import { utf8Of } from '../codec/text-encodings.ts';
import { RequestError } from '../errors.ts';
import { withStatedTimes } from '../export/stated-times.ts';
import { ingestLimits } from '../limits.ts';
import { checkRecordCount } from '../otlp/decoding.ts';
import { badEvent } from './bad-event.ts';
import type { Decoded } from './ingestor.ts';

/**
 * Decodes JSON events: an object, an array of them, or any number of either, one after another.
 * Every row is dated `now`. Anything wrong refuses the whole body, with the event's number.
 */
export function decodeJsonEvents(body: Uint8Array, now: number): Decoded {
  return new EventDecoder(utf8Of(body), now).run();
}

class EventDecoder {
  private readonly reader: JsonReader;
  private readonly builder: RowsBuilder;
  private readonly keys: KeyTree;
  private readonly timeColumn: number;
  private readonly arrival: bigint;

  constructor(
    private readonly json: Buffer,
    private readonly now: number,
  ) {
    this.reader = new JsonReader(json);
    this.builder = new RowsBuilder(json);
    this.keys = new KeyTree(this.builder);
    this.timeColumn = this.builder.addColumn('p_time_ns', 'int');
    this.arrival = BigInt(now) * 1_000_000n;
  }

  run(): Decoded {
    const { reader, builder } = this;
    try {
      while (!reader.isAtEnd()) {
        if (reader.peek() !== 'array') this.event();
        else for (let more = reader.nextItem(true); more; more = reader.nextItem(false)) this.event();
      }
    } catch (cause) {
      if (!(cause instanceof JsonSyntaxError)) throw cause;
      const message = `Event ${builder.rowCount + 1} is not valid JSON: ${cause.message}. Nothing was stored.`;
      throw new RequestError(400, 'invalid_json', message, { cause });
    }
    const note = builder.repairNote();
    return {
      rows: withStatedTimes(builder.finish(), this.now),
      partial: note
        ? {
            rejected: 0,
            message: `${note} If the body is in a code page, name it: Content-Type: application/json; charset=windows-1252.`,
          }
        : undefined,
    };
  }

  private event(): void {
    const { reader, builder } = this;
    const kind = reader.peek();
    if (kind !== 'object')
      throw badEvent(builder.rowCount, `is ${kind === 'array' ? 'an' : 'a'} ${kind}, not an object`);
    checkRecordCount(builder.rowCount);
    builder.beginRow();
    builder.setBigInt(this.timeColumn, this.arrival);
    this.members(this.keys.roots.record);
    builder.endRow();
  }

  /** Returns whether the object had any. */
  private members(parent: KeyNode): boolean {
    const { reader, builder } = this;
    let any = false;
    for (let more = reader.nextMember(true); more; more = reader.nextMember(false)) {
      const start = this.latestStringInArena();
      const node = this.keys.begin(parent, start, start + reader.end - reader.start);
      this.value(node);
      node.endCell = builder.cellCount;
      any = true;
    }
    return any;
  }

  private value(node: KeyNode): void {
    const { reader, builder } = this;
    const kind = reader.peek();
    if (kind === 'string') {
      reader.string();
      const start = this.latestStringInArena();
      builder.setText(node.column(builder, 'string'), start, start + reader.end - reader.start);
    } else if (kind === 'object' && node.flattens) {
      if (!this.members(node)) builder.setConstant(node.column(builder, 'json'), '{}');
    } else if (kind === 'object' || kind === 'array') {
      const start = builder.arena.length;
      this.writeJson(node.path.length - 1);
      builder.setText(node.column(builder, 'json'), start, builder.arena.length);
    } else {
      this.literal(node);
    }
  }

  private literal(node: KeyNode): void {
    const { reader, builder } = this;
    const start = reader.position;
    const text = reader.literal();
    if (text === 'null') builder.set(node.column(builder, 'empty'), 1, 0);
    else if (text === 'true' || text === 'false')
      builder.set(node.column(builder, 'bool'), Number(text === 'true'), 0);
    else if (/^-?\d{1,15}$/.test(text)) builder.setInt(node.column(builder, 'int'), Number(text));
    else if (/^-?\d{1,19}$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text)) {
      builder.setBigInt(node.column(builder, 'int'), BigInt(text));
    } else if (fitsDouble(text)) builder.setDouble(node.column(builder, 'double'), Number(text));
    // Too large for either, so it keeps its digits as text.
    else builder.set(node.column(builder, 'string'), start, reader.position);
  }

  /** Copies the next value to the arena as the JSON of `value-json.ts`. It lies inside `depth` others. */
  private writeJson(depth: number): void {
    const { reader } = this;
    const { arena } = this.builder;
    const kind = reader.peek();
    if (kind === 'string') {
      reader.string();
      writeTextJson(
        arena,
        reader.text === this.json ? arena.view : viewOf(reader.text),
        reader.start,
        reader.end,
      );
    } else if (kind === 'object' || kind === 'array') {
      if (depth >= ingestLimits.maxNesting) {
        throw badEvent(this.builder.rowCount, `is nested more than ${ingestLimits.maxNesting} levels deep`);
      }
      const isObject = kind === 'object';
      arena.ascii(isObject ? '{' : '[');
      for (
        let isFirst = true;
        isObject ? reader.nextMember(isFirst) : reader.nextItem(isFirst);
        isFirst = false
      ) {
        if (!isFirst) arena.ascii(',');
        if (isObject) arena.text(`${keyJson(reader.stringValue())}:`);
        this.writeJson(depth + 1);
      }
      arena.ascii(isObject ? '}' : ']');
    } else {
      const text = reader.literal();
      arena.ascii(/NaN|Infinity/.test(text) ? doubleJson(Number(text)) : text);
    }
  }

  /** Where the latest string starts in the arena, which already holds those that had no escape. */
  private latestStringInArena(): number {
    const { text, start, end } = this.reader;
    if (text === this.json) return start;
    const { arena } = this.builder;
    arena.range(text, start, end);
    return arena.length - (end - start);
  }
}

function fitsDouble(text: string): boolean {
  return /NaN|Infinity/.test(text) || (/[.e]/i.test(text) && Number.isFinite(Number(text)));
}

import { isUtf8 } from 'node:buffer';
import { areSame, isAscii } from '../codec/byte-ranges.ts';
import { RequestError } from '../errors.ts';
import { ingestLimits } from '../limits.ts';
import type { KeyScope, ValueType } from '../table/columns.ts';
import type { RowsBuilder } from './rows-builder.ts';

/** A key of one request. The keys inside a map are its children. */
export class KeyNode {
  /** Where its latest value is in the builder's log, and under which stamp, for when it comes twice. */
  stamp = -1;
  firstCell = 0;
  endCell = 0;
  children: Map<string, KeyNode> | undefined;
  /** Random, so that no request can be made of children that collide. */
  readonly hashSeed = (Math.random() * 2 ** 30) | 0;
  private latestType: ValueType | undefined;
  private latestColumn = 0;
  private columns: Map<ValueType, number> | undefined;

  constructor(
    readonly scope: KeyScope,
    readonly path: readonly string[],
    /** Characters in the whole path. */
    readonly length: number,
  ) {}

  /** Whether the keys of a map under it get columns of their own. */
  get flattens(): boolean {
    return this.path.length < ingestLimits.maxFlattenDepth && this.length < ingestLimits.maxKeyLength;
  }

  column(builder: RowsBuilder, type: ValueType): number {
    if (type === this.latestType) return this.latestColumn;
    // Most keys keep to one type, and never need the map.
    if (this.latestType) this.columns = (this.columns ?? new Map()).set(this.latestType, this.latestColumn);
    this.latestType = type;
    this.latestColumn =
      this.columns?.get(type) ?? builder.addColumn({ scope: this.scope, path: this.path }, type);
    return this.latestColumn;
  }
}

/** The bytes that a key came as. Two invalid spellings can repair to one key. */
interface Spelling {
  readonly parent: KeyNode;
  readonly start: number;
  readonly length: number;
  readonly node: KeyNode;
  readonly sameHash: Spelling | undefined;
  /** The key that followed it last time. Records of one kind have their keys in one order. */
  next: Spelling | undefined;
}

/** Finds keys by their bytes in the builder's arena, making a string only the first time. */
export class KeyTree {
  readonly roots = {
    record: new KeyNode('record', [], 0),
    resource: new KeyNode('resource', [], 0),
    scope: new KeyNode('scope', [], 0),
  } as const satisfies Record<KeyScope, KeyNode>;

  private readonly spellings = new Map<number, Spelling>();
  private latest: Spelling | undefined;
  private keyCount = 0;
  private keyCharacters = 0;

  constructor(private readonly builder: RowsBuilder) {}

  /** Starts a key's value, and takes back any that it had in this row. Set `endCell` when it is complete. */
  begin(parent: KeyNode, start: number, end: number): KeyNode {
    const { builder } = this;
    const { latest } = this;
    const guess = latest?.next;
    this.latest = guess && this.spells(guess, parent, start, end) ? guess : this.find(parent, start, end);
    if (latest) latest.next = this.latest;
    const { node } = this.latest;
    if (node.stamp === builder.stamp) builder.erase(node.firstCell, node.endCell);
    node.stamp = builder.stamp;
    node.firstCell = builder.cellCount;
    return node;
  }

  private spells(spelling: Spelling, parent: KeyNode, start: number, end: number): boolean {
    const { length } = spelling;
    const { view } = this.builder.arena;
    return (
      length === end - start &&
      spelling.parent === parent &&
      areSame(view, start, view, spelling.start, length)
    );
  }

  private find(parent: KeyNode, start: number, end: number): Spelling {
    const { bytes, view } = this.builder.arena;
    let hash = parent.hashSeed;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at]!, 0x01000193);
    // Thirty bits stay a small integer, which a Map looks up fastest.
    hash >>>= 2;
    const sameHash = this.spellings.get(hash);
    for (let known = sameHash; known; known = known.sameHash)
      if (this.spells(known, parent, start, end)) return known;
    if (!isAscii(view, start, end) && !isUtf8(bytes.subarray(start, end))) this.builder.repairedTexts++;
    const node = this.child(parent, bytes.toString('utf8', start, end));
    const spelling = { parent, start, length: end - start, node, sameHash, next: undefined };
    this.spellings.set(hash, spelling);
    return spelling;
  }

  private child(parent: KeyNode, name: string): KeyNode {
    parent.children ??= new Map();
    const node =
      parent.children.get(name) ??
      new KeyNode(parent.scope, [...parent.path, name], parent.length + name.length);
    parent.children.set(name, node);
    this.keyCharacters += node.length;
    if (++this.keyCount > ingestLimits.maxKeys || this.keyCharacters > ingestLimits.maxBodyBytes) {
      const message = `The request has too many distinct keys (the limit is ${ingestLimits.maxKeys}). Send smaller batches, and keep ids in values, not in keys.`;
      throw new RequestError(413, 'too_many_keys', message);
    }
    return node;
  }
}

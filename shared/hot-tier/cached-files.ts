import type { CacheAddress } from './cache-names.ts';

export interface CachedFile extends CacheAddress {
  readonly path: string;
}

/** A data file and its companions, as far as they are on disk. They are used, and removed, as one. */
export interface Unit {
  readonly id: string;
  readonly table: string;
  readonly files: Map<string, CachedFile>;
  bytes: number;
  /** While any lease holds it, it stays. */
  holders: number;
  usedAt: number;
}

/** The books of a cache: what it holds, what is in use, and what should go next. It touches no disk. */
export class CachedFiles {
  /** Those of equal `usedAt` are in order of use. */
  private readonly units = new Map<string, Unit>();
  private readonly bytesByTable = new Map<string, number>();
  bytes = 0;
  count = 0;

  find({ unit, id }: CacheAddress): CachedFile | undefined {
    return this.units.get(unit)?.files.get(id);
  }

  bytesOf(table: string): number {
    return this.bytesByTable.get(table) ?? 0;
  }

  /** Of the units that `test` picks. */
  bytesWhere(test: (unit: Unit) => boolean): number {
    let bytes = 0;
    for (const unit of this.units.values()) if (test(unit)) bytes += unit.bytes;
    return bytes;
  }

  /** Each call needs a `release`. */
  hold({ unit: id, table, isCompanion }: CacheAddress, usedAt: number): Unit {
    const unit = this.units.get(id) ?? { id, table, files: new Map(), bytes: 0, holders: 0, usedAt };
    unit.holders++;
    // A lookup reads the index of every file, which says nothing of which data files are worth keeping.
    if (isCompanion && [...unit.files.values()].some((file) => !file.isCompanion)) return unit;
    unit.usedAt = Math.max(unit.usedAt, usedAt);
    this.units.delete(id);
    this.units.set(id, unit);
    return unit;
  }

  release(unit: Unit): void {
    if (--unit.holders === 0 && unit.files.size === 0) this.units.delete(unit.id);
  }

  /** Its unit must be held. */
  add(file: CachedFile): void {
    const unit = this.units.get(file.unit);
    if (!unit) throw new Error(`${file.path} was added to a unit that nobody holds.`);
    unit.files.set(file.id, file);
    this.book(unit, file, 1);
  }

  /** Does nothing to a file that is gone already, or to a later copy of the same object. */
  remove(file: CachedFile): void {
    const unit = this.units.get(file.unit);
    if (unit?.files.get(file.id) !== file) return;
    unit.files.delete(file.id);
    this.book(unit, file, -1);
    if (unit.holders === 0 && unit.files.size === 0) this.units.delete(unit.id);
  }

  /** Removes idle units that `picks`, the least recently used first, until `isEnough`. Returns their files. */
  evict(picks: (unit: Unit) => boolean, isEnough: () => boolean = () => false): CachedFile[] {
    if (isEnough()) return [];
    const idle = [...this.units.values()].filter((unit) => unit.holders === 0 && picks(unit));
    const evicted: CachedFile[] = [];
    for (const unit of idle.sort((a, b) => a.usedAt - b.usedAt)) {
      const files = [...unit.files.values()];
      for (const file of files) this.remove(file);
      evicted.push(...files);
      if (isEnough()) break;
    }
    return evicted;
  }

  private book(unit: Unit, { size }: CachedFile, sign: 1 | -1): void {
    unit.bytes += sign * size;
    this.bytes += sign * size;
    this.count += sign;
    const tableBytes = this.bytesOf(unit.table) + sign * size;
    if (tableBytes === 0) this.bytesByTable.delete(unit.table);
    else this.bytesByTable.set(unit.table, tableBytes);
  }
}

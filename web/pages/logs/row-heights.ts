/** Rows that a list can have. Every operation takes at most log2 of this many steps, whatever the list's length. */
const CAPACITY = 2 ** 20;

/**
 * Where rows lie when only those that were drawn have a known height. It is a Fenwick tree of their differences
 * from the usual height. An array of offsets would have to be summed again after every row that is measured.
 */
export class RowHeights {
  private readonly tree = new Map<number, number>();

  constructor(private readonly usual: number) {}

  /** Of the row's top, and so of the end of the rows before it. */
  offsetOf(index: number): number {
    let offset = index * this.usual;
    for (let node = index; node > 0; node -= node & -node) offset += this.tree.get(node) ?? 0;
    return offset;
  }

  heightOf(index: number): number {
    return this.offsetOf(index + 1) - this.offsetOf(index);
  }

  /** The row that covers an offset. */
  indexAt(offset: number): number {
    let [index, rest] = [0, offset];
    for (let step = CAPACITY / 2; step >= 1; step /= 2) {
      const height = step * this.usual + (this.tree.get(index + step) ?? 0);
      if (height <= rest) [index, rest] = [index + step, rest - height];
    }
    return index;
  }

  set(index: number, height: number): void {
    const change = height - this.heightOf(index);
    if (change === 0) return;
    for (let node = index + 1; node < CAPACITY; node += node & -node)
      this.tree.set(node, (this.tree.get(node) ?? 0) + change);
  }

  clear(): void {
    this.tree.clear();
  }
}

/** A node of a tree that is kept as a list, each node before its descendants. */
export interface Branch<Node> {
  /** Unique in the tree, and safe in a URL. */
  readonly id: string;
  readonly parent: Node | undefined;
  readonly children: Node[];
  /** Its place in the list. */
  index: number;
  depth: number;
  /** From 1, among `siblings`, which counts the node too. */
  position: number;
  siblings: number;
  /** They follow it in the list. */
  descendants: number;
}

/** Spread it last: V8 is many times slower with objects that gain keys after a spread. */
export const unplaced = { index: -1, depth: 0, position: 1, siblings: 1, descendants: 0 } as const;

/** Lists a forest and gives each node its place. Nothing here recurses, since a chain may be thousands deep. */
export function outlineOf<Node extends Branch<Node>>(roots: readonly Node[]): Node[] {
  const nodes: Node[] = [];
  const waiting: Node[] = [];
  const enqueue = (family: readonly Node[], depth: number): void => {
    for (const [back, node] of family.toReversed().entries())
      waiting.push(Object.assign(node, { depth, position: family.length - back, siblings: family.length }));
  };
  enqueue(roots, 0);
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    node.index = nodes.push(node) - 1;
    enqueue(node.children, node.depth + 1);
  }
  for (const node of nodes.toReversed()) if (node.parent) node.parent.descendants += node.descendants + 1;
  return nodes;
}

/** Which nodes hide their descendants: a rule, and the exceptions to it. */
export interface Folds {
  /** All but the roots, or else none. */
  readonly isAll: boolean;
  readonly exceptions: ReadonlySet<string>;
}

export const noFolds: Folds = { isAll: false, exceptions: new Set() };
export const allFolds: Folds = { isAll: true, exceptions: new Set() };

/** Keeps a URL short. Beyond: the oldest exceptions are forgotten. */
const MAX_EXCEPTIONS = 200;
const ALL = 'all';

export function parseFolds(text: string): Folds {
  const exceptions = new Set(text.split('.').filter(Boolean));
  return { isAll: exceptions.delete(ALL), exceptions };
}

export function printFolds({ isAll, exceptions }: Folds): string {
  return [...(isAll ? [ALL] : []), ...[...exceptions].slice(-MAX_EXCEPTIONS)].join('.');
}

export function isFolded<Node extends Branch<Node>>(folds: Folds, node: Node): boolean {
  return node.descendants > 0 && (folds.isAll && node.depth > 0) !== folds.exceptions.has(node.id);
}

export function toggled<Node extends Branch<Node>>(folds: Folds, nodes: readonly Node[]): Folds {
  const exceptions = new Set(folds.exceptions);
  for (const { id } of nodes) if (!exceptions.delete(id)) exceptions.add(id);
  return { ...folds, exceptions };
}

/** With whatever hid the node opened. */
export function revealing<Node extends Branch<Node>>(folds: Folds, node: Node): Folds {
  const hiding: Node[] = [];
  for (let above = node.parent; above; above = above.parent) if (isFolded(folds, above)) hiding.push(above);
  return hiding.length > MAX_EXCEPTIONS ? noFolds : toggled(folds, hiding);
}

export function visibleRows<Node extends Branch<Node>>(nodes: readonly Node[], folds: Folds): Node[] {
  const rows: Node[] = [];
  for (let node = nodes[0]; node; ) {
    rows.push(node);
    node = nodes[node.index + 1 + (isFolded(folds, node) ? node.descendants : 0)];
  }
  return rows;
}

/** How many items at the start pass a test, when all that pass come first. */
export function countLeading<Item>(items: readonly Item[], test: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(items[middle] as Item)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The node's row, or that of the ancestor that hides it. */
export function rowOf<Node extends Branch<Node>>(rows: readonly Node[], node: Node): number {
  return countLeading(rows, ({ index }) => index <= node.index) - 1;
}

/** The next or previous of some nodes, which are in the tree's order. It wraps around. */
export function stepAmong<Node extends Branch<Node>>(
  nodes: readonly Node[],
  from: Node | undefined,
  direction: 1 | -1,
): Node | undefined {
  const at = from?.index ?? -1;
  if (direction === 1) return nodes[countLeading(nodes, ({ index }) => index <= at)] ?? nodes[0];
  return nodes.at(countLeading(nodes, ({ index }) => index < at) - 1);
}

/** The metric's name is the label `__name__`. A label with an empty value is the same as none: leave it out. */
export type Labels = ReadonlyMap<string, string>;

export const METRIC_NAME = '__name__';

export const NO_LABELS: Labels = new Map();

/** Equal for equal sets of labels, whatever their order. */
export function keyOf(labels: Labels): string {
  let key = '';
  for (const name of [...labels.keys()].sort()) {
    const value = labels.get(name) ?? '';
    key += `${name.length}:${name}${value.length}:${value}`;
  }
  return key;
}

export function only(labels: Labels, names: readonly string[]): Labels {
  return new Map([...labels].filter(([name]) => names.includes(name)));
}

export function without(labels: Labels, names: readonly string[]): Labels {
  if (!names.some((name) => labels.has(name))) return labels;
  return new Map([...labels].filter(([name]) => !names.includes(name)));
}

/** An empty value removes the label. */
export function withLabel(labels: Labels, name: string, value: string): Labels {
  return value === '' ? without(labels, [name]) : new Map(labels).set(name, value);
}

export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

export function sortedEntries(labels: Labels): [name: string, value: string][] {
  return [...labels].sort(([a], [b]) => compareText(a, b));
}

/** By names and values, pair by pair, which is the order of series in an answer. */
export function sortByLabels<T extends { readonly labels: Labels }>(items: readonly T[]): T[] {
  return items
    .map((item) => ({ item, key: sortedEntries(item.labels).flat().join('\0') }))
    .sort((a, b) => compareText(a.key, b.key))
    .map(({ item }) => item);
}

/** As a selector spells them, for messages. */
export function formatLabels(labels: Labels): string {
  const pairs = sortedEntries(labels).map(([name, value]) => {
    const spelled = /^[A-Za-z_]\w*$/.test(name) ? name : JSON.stringify(name);
    return `${spelled}=${JSON.stringify(value)}`;
  });
  return `{${pairs.join(', ')}}`;
}

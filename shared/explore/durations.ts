const unitNs: Readonly<Record<string, number>> = {
  ns: 1,
  us: 1e3,
  µs: 1e3,
  μs: 1e3,
  ms: 1e6,
  s: 1e9,
  m: 60e9,
  h: 3600e9,
  d: 86_400e9,
  w: 604_800e9,
};

const part = /(\d{1,19}(?:\.\d{1,19})?|\.\d{1,19})(ns|[uµμm]s|[smhdw])/gy;

/** Far enough inside 64 bits that a time can be added to it. */
const MAX_NS = 2 ** 62;

/** Nanoseconds in text such as `250ms` or `1h30m`. A bare number counts in `bareUnit`. Undefined for anything else. */
export function durationNs(text: string, bareUnit: 'ms' | 's'): bigint | undefined {
  const spelt = /^[\d.]+$/.test(text) ? text + bareUnit : text;
  const parts = [...spelt.matchAll(part)];
  if (spelt === '' || parts.map(([whole]) => whole).join('') !== spelt) return undefined;
  const ns = parts.reduce((sum, [, count, unit = '']) => sum + Number(count) * (unitNs[unit] ?? 0), 0);
  return BigInt(Math.round(Math.min(ns, MAX_NS)));
}

export function nsOfMs(ms: number): bigint {
  return BigInt(Math.round(ms)) * 1_000_000n;
}

export function msOfNs(ns: bigint | number): number {
  return Number(ns) / 1e6;
}

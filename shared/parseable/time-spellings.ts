import { parseTime } from '../codec/parse-time.ts';
import { resolveRange, type TimeInput, type TimeSpelling } from '../query/time-range.ts';
import type { TimeRange } from '../sql/compiled-query.ts';

const SECOND = 1_000_000_000n;

/** The units of Rust's `humantime`, in nanoseconds. Its month has 30.44 days, and its year 365.25. */
const units: ReadonlyMap<string, bigint> = new Map(
  Object.entries({
    'ns nsec nanos': 1n,
    'us µs usec': 1000n,
    'ms msec millis': 1_000_000n,
    's sec secs second seconds': SECOND,
    'm min mins minute minutes': 60n * SECOND,
    'h hr hrs hour hours': 3600n * SECOND,
    'd day days': 86_400n * SECOND,
    'w wk wks week weeks': 604_800n * SECOND,
    'M month months': 2_630_016n * SECOND,
    'y yr yrs year years': 31_557_600n * SECOND,
  }).flatMap(([names, ns]) => names.split(' ').map((name) => [name, ns] as const)),
);

const spelling: TimeSpelling = {
  start: 'startTime',
  end: 'endTime',
  parse(input, nowMs) {
    const ago = parseDuration(String(input));
    return ago === undefined ? parseTime(input, nowMs) : BigInt(Math.floor(nowMs)) * 1_000_000n - ago;
  },
};

/** Takes Lakelet's own forms of a time, and spans before now such as `10 minutes` or `1h 30min`. */
export function parseableRange(
  { startTime, endTime }: { readonly startTime?: TimeInput | null; readonly endTime?: TimeInput | null },
  nowMs: number,
): TimeRange | undefined {
  return resolveRange(startTime ?? undefined, endTime ?? undefined, nowMs, spelling);
}

function parseDuration(spaced: string): bigint | undefined {
  const text = spaced.trim();
  let total = 0n;
  let length = 0;
  for (const [part, whole, fraction = '', name = ''] of text.matchAll(
    /(\d{1,18})(?:\.(\d{1,18}))? *(\p{L}+) */guy,
  )) {
    const unit = units.get(name);
    if (unit === undefined) return undefined;
    total += (BigInt(`${whole}${fraction}`) * unit) / 10n ** BigInt(fraction.length);
    length += part.length;
  }
  return length > 0 && length === text.length ? total : undefined;
}

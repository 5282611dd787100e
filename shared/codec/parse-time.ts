const NS_PER_MS = 1_000_000n;
const NS_PER_SECOND = 1_000_000_000n;

const dateTime =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:Z|UTC|([+-])(\d\d)(?::?(\d\d))?)?)?$/i;
const epoch = /^(-?)(\d{1,30})(?:\.(\d+))?$/;
const relative = /^(now-|now\+|-|)((?:\d{1,18}(?:ms|[smhdw]))+)$/;

const unitMs: Readonly<Record<string, bigint>> = {
  ms: 1n,
  s: 1000n,
  m: 60_000n,
  h: 3_600_000n,
  d: 86_400_000n,
  w: 604_800_000n,
};

/**
 * Nanoseconds since the epoch, from RFC 3339 or an epoch number. Undefined for anything else.
 * The time of day, its seconds and the zone may be left out; no zone means UTC. Finer digits are dropped.
 */
export function parseInstant(value: string | number | bigint): bigint | undefined {
  const text = String(value).trim();
  return parseEpoch(text) ?? parseDateTime(text);
}

/** As `parseInstant`, and also `20260131`, `now`, `now-1h`, `now+5m`, and `1h30m` for that long ago. */
export function parseTime(value: string | number | bigint, nowMs: number): bigint | undefined {
  const compactDate = String(value).replace(/^((?:19|20)\d\d)(\d\d)(\d\d)$/, '$1-$2-$3');
  return (
    parseInstant(compactDate) ?? parseRelative(String(value).replaceAll(' ', ''), BigInt(Math.floor(nowMs)))
  );
}

/** The unit is the coarsest of s, ms, µs and ns that puts the time before the year 5138. */
function parseEpoch(text: string): bigint | undefined {
  const [, sign, digits, fraction = ''] = epoch.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const whole = BigInt(digits);
  const places = whole < 10n ** 11n ? 9 : whole < 10n ** 14n ? 6 : whole < 10n ** 17n ? 3 : 0;
  return BigInt(`${sign}${digits}${fraction.slice(0, places).padEnd(places, '0')}`);
}

function parseDateTime(text: string): bigint | undefined {
  const match = dateTime.exec(text);
  if (!match) return undefined;
  const field = (group: number): number => Number(match[group] ?? 0);
  const day = new Date(0);
  day.setUTCFullYear(field(1), field(2) - 1, field(3));
  const isRealDay = day.getUTCMonth() === field(2) - 1;
  // Second 60 is a leap second, which reads as the start of the next minute.
  if (!isRealDay || field(4) > 23 || field(5) > 59 || field(6) > 60 || field(9) > 23 || field(10) > 59) {
    return undefined;
  }
  const offsetMinutes = (match[8] === '-' ? -1 : 1) * (field(9) * 60 + field(10));
  const seconds = day.getTime() / 1000 + field(4) * 3600 + (field(5) - offsetMinutes) * 60 + field(6);
  return BigInt(seconds) * NS_PER_SECOND + BigInt((match[7] ?? '').slice(0, 9).padEnd(9, '0'));
}

function parseRelative(text: string, nowMs: bigint): bigint | undefined {
  if (text.toLowerCase() === 'now') return nowMs * NS_PER_MS;
  const [, direction, duration] = relative.exec(text) ?? [];
  if (duration === undefined) return undefined;
  let ms = 0n;
  for (const [, count = '', unit = ''] of duration.matchAll(/(\d+)(\D+)/g)) {
    ms += BigInt(count) * (unitMs[unit] ?? 0n);
  }
  return (direction === 'now+' ? nowMs + ms : nowMs - ms) * NS_PER_MS;
}

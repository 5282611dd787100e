/**
 * OTLP's names and units as OpenTelemetry's Prometheus compatibility specification translates them, except that
 * names keep what is not ASCII. Prometheus 3 takes it, and without it names in most scripts would all be one.
 */

const unitWords: ReadonlyMap<string, string> = new Map(
  Object.entries({
    1: '',
    '%': 'percent',
    A: 'amperes',
    By: 'bytes',
    Cel: 'celsius',
    d: 'days',
    g: 'grams',
    GBy: 'gigabytes',
    GiBy: 'gibibytes',
    h: 'hours',
    Hz: 'hertz',
    J: 'joules',
    KBy: 'kilobytes',
    kBy: 'kilobytes',
    KiBy: 'kibibytes',
    m: 'meters',
    MBy: 'megabytes',
    MiBy: 'mebibytes',
    min: 'minutes',
    ms: 'milliseconds',
    ns: 'nanoseconds',
    s: 'seconds',
    TBy: 'terabytes',
    TiBy: 'tebibytes',
    us: 'microseconds',
    V: 'volts',
    W: 'watts',
  }),
);

const divisorWords: ReadonlyMap<string, string> = new Map(
  Object.entries({
    d: 'day',
    h: 'hour',
    m: 'minute',
    min: 'minute',
    mo: 'month',
    s: 'second',
    w: 'week',
    wk: 'week',
    y: 'year',
  }),
);

export type PrometheusType = 'counter' | 'gauge' | 'histogram' | 'summary';

/** `http.server.duration` in `ms` is `http_server_duration_milliseconds`, to which a histogram's series add more. */
export function metricName(name: string, unit: string, type: PrometheusType): string {
  let words: string[] = name.match(/[A-Za-z0-9:\P{ASCII}]+/gu) ?? [];
  for (const part of unitParts(unit)) {
    if (!`_${words.join('_')}_`.includes(`_${part}_`)) words.push(part);
  }
  // Many counts are sent with the unit 1, so only a gauge is taken at its word.
  const last = type === 'counter' ? 'total' : type === 'gauge' && unit === '1' ? 'ratio' : undefined;
  if (last) words = [...words.filter((word) => word !== last), last];
  return words.join('_').replace(/^(?=\d|$)/, '_');
}

/** `By/s` is `bytes_per_second`. */
export function unitName(unit: string): string {
  return unitParts(unit).join('_');
}

export function labelName(key: string): string {
  const name = key.replace(/[^\p{L}\p{M}\p{N}]+/gu, '_');
  return /^(\d|$)/.test(name) ? `key_${name}` : name;
}

function unitParts(unit: string): string[] {
  const [dividend = '', divisor = ''] = unit.replace(/\{[^{}]*\}/g, '').split('/');
  const spell = (part: string, known: ReadonlyMap<string, string>): string =>
    (known.get(part.trim()) ?? part).match(/[A-Za-z0-9:]+/g)?.join('_') ?? '';
  const per = spell(divisor, divisorWords);
  return [spell(dividend, unitWords), per && `per_${per}`].filter((part) => part !== '');
}

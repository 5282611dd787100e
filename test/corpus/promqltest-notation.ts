import { CUSTOM_SCHEMA, type Histogram } from '../../shared/promql/histogram.ts';
import { combine } from '../../shared/promql/histogram-math.ts';
import type { Labels } from '../../shared/promql/labels.ts';
import { parseNumber, stringLiteral } from '../../shared/promql/literals.ts';

/** The notation for series in Prometheus's test scripts: `name{a="b"} 0+10x5 _ stale {{count:1}}`. */

export type Point = number | Histogram | 'stale' | undefined;

export interface Line {
  readonly labels: Labels;
  readonly points: Point[];
  /** The line gives the start times of another line's samples. */
  readonly isStartTimes: boolean;
}

const STRING = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/.source;
const HEAD = new RegExp(`^([A-Za-z_:][\\w:]*)?\\s*(\\{(?!\\{)(?:${STRING}|[^}])*\\})?(@st)?`);
const PAIR = new RegExp(`(${STRING}|\\w+)(?:\\s*=\\s*(${STRING}))?`, 'g');
const FLOAT = /[+-]?(?:inf|nan|[\d.]+(?:e[+-]?\d+)?)/.source;
const FLOATS = new RegExp(`^(${FLOAT})(${FLOAT})?(?:x(\\d+))?$`, 'i');

export function parseLine(text: string): Line {
  if (parseNumber(text) !== undefined)
    return { labels: new Map(), points: pointsOf(text), isStartTimes: false };
  const [head, name, braces = '', startTimes] = HEAD.exec(text);
  const labels = new Map(name ? [['__name__', name]] : []);
  for (const [, key, value] of braces.matchAll(PAIR)) {
    const label = /^\w/.test(key) ? key : stringLiteral(key);
    if (value === undefined) labels.set('__name__', label);
    else if (value.length > 2) labels.set(label, stringLiteral(value));
  }
  const tokens =
    text
      .slice(head.length)
      .replace(/#.*/, '')
      .match(/(?:\{\{.*?\}\}|\S)+/g) ?? [];
  return { labels, points: startTimes ? [] : tokens.flatMap(pointsOf), isStartTimes: Boolean(startTimes) };
}

function pointsOf(token: string): Point[] {
  if (token === 'stale') return ['stale'];
  if (token.startsWith('_')) return Array(Number(token.slice(2) || 1)).fill(undefined);
  const histograms = /^\{\{(.*?)\}\}(?:([+-])\{\{(.*?)\}\})?(?:x(\d+))?$/.exec(token);
  const floats = FLOATS.exec(token);
  if (!histograms && !floats) throw new Error(`Cannot read the samples ${token}`);
  const points = [histograms ? histogramOf(histograms[1]) : parseNumber(floats[1])];
  const quiet = { warn() {}, inform() {} };
  for (let left = Number(histograms?.[4] ?? floats?.[3] ?? 0); left > 0; left--) {
    const last = points.at(-1);
    if (floats) points.push(last + (parseNumber(floats[2] ?? '0') ?? 0));
    else if (!histograms[2]) points.push(last);
    else {
      const weights = [1, Number(`${histograms[2]}1`)];
      const next = combine([last, histogramOf(histograms[3])], (index) => weights[index], quiet);
      points.push({ ...next, resetHint: last.resetHint });
    }
  }
  return points;
}

function histogramOf(text: string): Histogram {
  const fields = new Map([...text.matchAll(/(\w+):\s*(\[.*?\]|\S+)/g)].map(([, key, value]) => [key, value]));
  const number = (key) => parseNumber(fields.get(key) ?? '0');
  const list = (key) => (fields.get(key)?.match(/[^\s[\],]+/g) ?? []).map(parseNumber);
  const hint = fields.get('counter_reset_hint');
  return {
    schema: number('schema'),
    count: number('count'),
    sum: number('sum'),
    zeroCount: number('z_bucket'),
    zeroThreshold: number('z_bucket_w'),
    positive: { offset: number('offset'), counts: list('buckets') },
    negative: { offset: number('n_offset'), counts: list('n_buckets') },
    bounds: number('schema') === CUSTOM_SCHEMA ? list('custom_values') : undefined,
    resetHint: hint === 'unknown' ? undefined : hint,
  };
}

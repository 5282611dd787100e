/** Shown where there is no value. */
export const NONE = '–';

export type NumberFormat = (value: number | null | undefined) => string;

const significant = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 });
const compact = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 });
const grouped = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });
const cents = new Intl.NumberFormat('en-US', { style: 'currency', currency: 'USD' });

function orNone(format: (value: number) => string): NumberFormat {
  return (value) => (value == null || Number.isNaN(value) ? NONE : format(value));
}

/** The largest unit that the value reaches, or else the smallest. */
function inUnits(value: number, units: readonly (readonly [size: number, name: string])[]): string {
  const [size, name] = units.findLast(([least]) => Math.abs(value) >= least * 0.9995) ?? units[0] ?? [1, ''];
  return `${significant.format(value / size)} ${name}`;
}

/** 12,345 */
export const formatCount = orNone((value) => grouped.format(value));

/** 12.3K */
export const formatCompact = orNone((value) =>
  value !== 0 && (Math.abs(value) < 1e-4 || Math.abs(value) >= 1e15)
    ? value.toExponential(2)
    : compact.format(value),
);

/** Of a number per second: 1.5/s */
export const formatRate = orNone((value) =>
  value > 0 && value < 0.01 ? '<0.01/s' : `${compact.format(Number(value.toFixed(2)))}/s`,
);

/** Of a ratio from 0 to 1: 4.2% */
export const formatPercent = orNone((ratio) =>
  ratio > 0 && ratio < 0.001 ? '<0.1%' : `${significant.format(Number((ratio * 100).toFixed(1)))}%`,
);

/** Of milliseconds: 250 µs, 1.2 s */
export const formatDuration = orNone((ms) =>
  ms === 0
    ? '0'
    : inUnits(ms, [
        [1e-6, 'ns'],
        [1e-3, 'µs'],
        [1, 'ms'],
        [1e3, 's'],
        [6e4, 'min'],
        [3.6e6, 'h'],
        [8.64e7, 'd'],
      ]),
);

export const formatBytes = orNone((bytes) =>
  inUnits(
    bytes,
    ['B', 'kB', 'MB', 'GB', 'TB', 'PB'].map((name, power) => [1000 ** power, name]),
  ),
);

/** $12.30, and $0.000052 for what would round to nothing. */
export const formatDollars = orNone((dollars) =>
  dollars > 0 && dollars < 0.1 ? `$${significant.format(dollars)}` : cents.format(dollars),
);

/** 1 span, 2 spans */
export function plural(count: number, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`;
}

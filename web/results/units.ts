import type { Display, Language, Unit } from '../../shared/saved/vocabulary.ts';
import {
  formatBytes,
  formatCompact,
  formatDollars,
  formatDuration,
  formatPercent,
  formatRate,
  type NumberFormat,
} from '../format/numbers.ts';

export const unitFormats: Readonly<Record<Unit, NumberFormat>> = {
  none: formatCompact,
  ratio: formatPercent,
  per_second: formatRate,
  seconds: (seconds) => formatDuration(seconds && seconds * 1000),
  milliseconds: formatDuration,
  bytes: formatBytes,
  dollars: formatDollars,
};

export const unitNames: Readonly<Record<Unit, string>> = {
  none: 'No unit',
  ratio: 'Ratio, as %',
  per_second: 'Per second',
  seconds: 'Seconds',
  milliseconds: 'Milliseconds',
  bytes: 'Bytes',
  dollars: 'Dollars',
};

export const displayNames: Readonly<Record<Display, string>> = {
  table: 'Table',
  line: 'Lines',
  area: 'Area',
  bars: 'Bars',
  stat: 'Figures',
};

export const languageNames: Readonly<Record<Language, string>> = {
  sql: 'SQL',
  promql: 'PromQL',
  logql: 'LogQL',
};

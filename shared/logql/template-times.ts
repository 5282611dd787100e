import { parseInstant } from '../codec/parse-time.ts';
import { quote } from '../errors.ts';
import { unsupported } from '../promql/errors.ts';
import { TemplateError, Time } from './template-values.ts';

const LAYOUT = /January|Jan|Monday|Mon|MST|2006|[Z-]07:?00|[.,](?:0+|9+)(?!\d)|15|0[1-6]|_2|[1-5]|PM|pm/g;
const months = 'January February March April May June July August September October November December'.split(
  ' ',
);
const days = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

/** In UTC, by one of Go's layouts, which spell the time 2006-01-02 15:04:05. */
export function formatTime(layout: string, { ns }: Time): string {
  const date = new Date(Number(ns / 1_000_000n));
  const hour = date.getUTCHours();
  const numbers = [
    date.getUTCMonth() + 1,
    date.getUTCDate(),
    hour % 12 || 12,
    date.getUTCMinutes(),
    date.getUTCSeconds(),
  ];
  const [month = '', day = ''] = [months[date.getUTCMonth()], days[date.getUTCDay()]];
  const named: Readonly<Record<string, string>> = {
    January: month,
    Jan: month.slice(0, 3),
    Monday: day,
    Mon: day.slice(0, 3),
    MST: 'UTC',
    2006: String(date.getUTCFullYear()),
    '06': String(date.getUTCFullYear()).slice(-2),
    15: String(hour).padStart(2, '0'),
    _2: String(date.getUTCDate()).padStart(2),
    PM: hour < 12 ? 'AM' : 'PM',
    pm: hour < 12 ? 'am' : 'pm',
    '-0700': '+0000',
    '-07:00': '+00:00',
  };
  return layout.replace(LAYOUT, (part) => {
    if (part.startsWith('Z')) return 'Z';
    if (!/^[.,]/.test(part))
      return named[part] ?? String(numbers[Number(part) - 1]).padStart(part.length, '0');
    const fraction =
      part[0] +
      String(ns % 1_000_000_000n)
        .padStart(9, '0')
        .slice(0, part.length - 1);
    return part.endsWith('9') ? fraction.replace(/[.,]?0*$/, '') : fraction;
  });
}

/** Reads RFC 3339 and its shorter forms, or an epoch number of any unit. */
export function timeOf(text: string): Time {
  const ns = parseInstant(text);
  if (ns === undefined) throw new TemplateError(`${quote(text)} is not a time.`);
  return new Time(ns);
}

export function readTime(layout: string, text: string): Time {
  if (!layout.startsWith('2006-01-02')) throw unsupported(`The layout ${quote(layout)} in toDate`);
  return timeOf(text);
}

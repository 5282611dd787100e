/** Times are shown in the browser's zone, on a 24-hour clock. Each takes RFC 3339 or milliseconds. */

type Time = string | number;

const pad = (value: number, width = 2): string => String(value).padStart(width, '0');
const day = new Intl.DateTimeFormat('en-US', { month: 'short', day: 'numeric' });
const relative = new Intl.RelativeTimeFormat('en-US', { style: 'narrow' });

export const timeZone = Intl.DateTimeFormat().resolvedOptions().timeZone;

/** 14:05, 14:05:09 or 14:05:09.120 */
export function formatClock(time: Time, unit: 'minute' | 'second' | 'ms' = 'second'): string {
  const date = new Date(time);
  const minute = `${pad(date.getHours())}:${pad(date.getMinutes())}`;
  if (unit === 'minute') return minute;
  const second = `${minute}:${pad(date.getSeconds())}`;
  return unit === 'second' ? second : `${second}.${pad(date.getMilliseconds(), 3)}`;
}

/** Jan 5, with the year when it is not this one. */
export function formatDay(time: Time): string {
  const date = new Date(time);
  const year = date.getFullYear() === new Date().getFullYear() ? '' : `, ${date.getFullYear()}`;
  return day.format(date) + year;
}

/** Jan 5 14:05:09 */
export function formatTime(time: Time, unit: 'minute' | 'second' | 'ms' = 'second'): string {
  return `${formatDay(time)} ${formatClock(time, unit)}`;
}

/** 5m ago */
export function formatAgo(time: Time): string {
  const seconds = (new Date(time).getTime() - Date.now()) / 1000;
  const units = [
    ['day', 86_400],
    ['hour', 3600],
    ['minute', 60],
  ] as const;
  const [unit, size] = units.find(([, least]) => Math.abs(seconds) >= least) ?? ['second', 1];
  return relative.format(Math.trunc(seconds / size) || -0, unit);
}

/** The value of an `<input type="datetime-local">`. */
export function localInputValue(time: Time): string {
  const date = new Date(time);
  return `${pad(date.getFullYear(), 4)}-${pad(date.getMonth() + 1)}-${pad(date.getDate())}T${formatClock(time)}`;
}

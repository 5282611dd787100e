import { FormatError, messageOf, UnavailableError } from '../../shared/errors.ts';
import type { LogFields, Monitor } from '../../shared/monitor.ts';
import { printable } from '../printable.ts';

/** Under load one fault fails every request, so a line is printed only once in this long. */
const quietMs = 10_000;
const maxRememberedLines = 1000;

/** Logs a line for each event: the time, the level, the message, and its fields as JSON. */
export function consoleMonitor(write: (line: string) => void = console.error): Monitor {
  const printedAt = new Map<string, number>();

  const logger =
    (level: string) =>
    (message: string, fields: LogFields = {}): void => {
      const json = JSON.stringify(fields, describeValue);
      const line = printable(`${level} ${message}${json === '{}' ? '' : ` ${json}`}`);
      // Causes are left out of the comparison, since they name files that differ every time.
      const gist = `${message} ${Object.values(fields).map(messageOf)}`;
      const now = Date.now();
      if (Math.abs(now - (printedAt.get(gist) ?? 0)) < quietMs) return;
      if (printedAt.size >= maxRememberedLines) printedAt.clear();
      printedAt.set(gist, now);
      write(`${new Date(now).toISOString()} ${line}`);
    };

  // Counters are for CloudWatch. On a laptop the tables themselves say what was written.
  return { info: logger('INFO'), warn: logger('WARN'), error: logger('ERROR'), count() {} };
}

function describeValue(_name: string, value: unknown): unknown {
  if (typeof value === 'bigint') return value.toString();
  if (!(value instanceof Error)) return value;
  const isExpected = value instanceof UnavailableError || value instanceof FormatError;
  const text = isExpected ? value.message : (value.stack ?? value.message);
  const cause = value.cause ? messageOf(value.cause) : '';
  return text.includes(cause) ? text : `${text} (${cause})`;
}

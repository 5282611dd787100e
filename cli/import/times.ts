import { parseEventTime } from '../../shared/codec/event-time.ts';
import { quote } from '../../shared/errors.ts';
import { rfc3339 } from '../../shared/export/json-lines.ts';
import { ingestLimits } from '../../shared/limits.ts';
import type { DateOrder, ReadOptions } from './options.ts';
import { InvalidRecord, type Remarks } from './source.ts';
import { TimeZone } from './time-zone.ts';

export interface EventTime {
  readonly time: bigint;
  /** The time in RFC 3339, when the server would not read the value as it was read here. */
  readonly rewritten?: string;
}

const MS_NS = 1_000_000n;
const MINUTE_NS = 60_000n * MS_NS;
const plainUtc = /^(\d{4}-\d\d-\d\dT\d\d:\d\d):([0-5]\d)(?:\.(\d{1,9}))?Z$/;
const numericDate = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?:(?:,? +|T)(.+))?$/;
const twelveHours = /\b(0?\d|1[0-2])(:\d\d(?::\d\d(?:[.,]\d+)?)?)\s?([ap])\.?m\b\.?/i;
const absolute = /^-?[\d.]+$|(?:\d:\d\d|T\d{6})[\d:.,]* ?(?:Z|GMT|UT|[+-]\d\d)/i;

/** Reads one file's times: what the server reads, and also dates in a local order, AM and PM, and local times. */
export class TimeReader {
  private readonly zone: TimeZone | undefined;
  private readonly furthest = BigInt(Date.now() + ingestLimits.maxFutureMs) * MS_NS;
  private minute: { readonly text: string; readonly time: bigint } | undefined;
  private shownOrder: DateOrder | undefined;

  constructor(
    private readonly options: Pick<ReadOptions, 'dateOrder' | 'timeZone'>,
    private readonly remarks: Remarks,
  ) {
    if (options.timeZone && options.timeZone !== 'UTC') this.zone = new TimeZone(options.timeZone);
  }

  read(value: string, line: number): EventTime {
    const [, minute, seconds, fraction = ''] = plainUtc.exec(value) ?? [];
    if (minute === undefined) return this.readAny(value, line);
    // Most files have this layout and many events a minute, so the slow part is seldom needed.
    if (this.minute?.text !== minute) {
      const { time } = this.readAny(value, line);
      this.minute = { text: minute, time: time - (time % MINUTE_NS) };
    }
    return { time: this.minute.time + BigInt(Number(seconds + fraction.padEnd(9, '0'))) };
  }

  private readAny(value: string, line: number): EventTime {
    const text = value.trim();
    const direct = parseEventTime(text);
    const written = direct ?? parseEventTime(this.standardised(text, line));
    if (written === undefined)
      throw new InvalidRecord(
        `${quote(value)} is not a time such as "2026-04-04T00:41:00Z" or an epoch number.`,
      );
    const time = absolute.test(text.replace(twelveHours, '$1$2'))
      ? written
      : this.inZone(written, text, line);
    if (time < 0n) throw new InvalidRecord(`The time ${quote(value)} is before 1970.`);
    if (time > this.furthest) throw new InvalidRecord(`The time ${quote(value)} is more than a year ahead.`);
    return time === direct ? { time } : { time, rewritten: rfc3339(time) };
  }

  private standardised(written: string, line: number): string {
    const text = written.replace(
      twelveHours,
      (_, hour: string, rest: string, half: string) =>
        `${(Number(hour) % 12) + (/p/i.test(half) ? 12 : 0)}${rest}`,
    );
    const [, first = '', , second = '', third, clock] = numericDate.exec(text) ?? [];
    if (third === undefined) return text;
    const order = this.options.dateOrder ?? this.orderShownBy(written, [first, second, third], line);
    const parts = { dmy: [third, second, first], mdy: [third, first, second], ymd: [first, second, third] };
    const [year = '', month, day] = parts[order];
    // As POSIX reads a year of two digits.
    const century = year.length > 2 ? '' : Number(year) < 69 ? '20' : '19';
    return `${century}${year}-${month}-${day}${clock ? ` ${clock}` : ''}`;
  }

  private orderShownBy(text: string, parts: readonly string[], line: number): DateOrder {
    const [first = 0, second = 0, year = 0] = parts.map(Number);
    if (year >= 100 && first === second) return 'dmy';
    if (year < 100 || (first <= 12 && second <= 12)) {
      const choices = year < 100 ? 'dmy, mdy or ymd' : 'dmy (day first) or mdy (month first)';
      throw this.remarks.refusal(line, `The date ${quote(text)} is ambiguous. Give --date-order ${choices}.`);
    }
    const order = first > 12 ? 'dmy' : 'mdy';
    this.shownOrder ??= order;
    if (order === this.shownOrder) return order;
    throw new InvalidRecord(
      `The date ${quote(text)} is not in the order of those before it (${this.shownOrder}).`,
    );
  }

  private inZone(wallNs: bigint, text: string, line: number): bigint {
    if (this.options.timeZone === undefined)
      this.remarks.warn('zone', line, `${quote(text)} names no zone, and is read as UTC. See --time-zone.`);
    if (!this.zone) return wallNs;
    const [offset, other] = this.zone.offsetsAt(Number(wallNs / MS_NS));
    if (offset === undefined)
      throw new InvalidRecord(
        `Clocks in ${this.options.timeZone} skipped ${quote(text)}. Check --time-zone.`,
      );
    if (other !== undefined) {
      const message = `Clocks in ${this.options.timeZone} showed ${quote(text)} twice. It is read as the earlier.`;
      this.remarks.warn('repeated hour', line, message);
    }
    return wallNs - BigInt(offset) * MS_NS;
  }
}

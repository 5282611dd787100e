import { DAY_MS } from '../../shared/time-units.ts';

export class TimeZone {
  private readonly format: Intl.DateTimeFormat;
  private readonly midnightOffsets = new Map<number, number>();

  constructor(timeZone: string) {
    this.format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  }

  /**
   * The offsets, in milliseconds, at which clocks showed a time. There are none for a time that they
   * skipped, and two, the earlier moment first, for one that they repeated.
   */
  offsetsAt(wallMs: number): number[] {
    const day = Math.floor(wallMs / DAY_MS);
    const [before, after] = [this.midnightOffset(day - 1), this.midnightOffset(day + 2)];
    return before === after
      ? [before]
      : [before, after].filter((offset) => this.offset(wallMs - offset) === offset);
  }

  private midnightOffset(day: number): number {
    const offset = this.midnightOffsets.get(day) ?? this.offset(day * DAY_MS);
    this.midnightOffsets.set(day, offset);
    return offset;
  }

  private offset(ms: number): number {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(this.format.format(ms)) ?? [];
    return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  }
}

import type { Clock } from '../clock.ts';
import { accessLimits } from '../limits.ts';

interface Reading<T> {
  readonly value: Promise<T>;
  readonly startedAt: number;
}

/** A value that strangers can ask for. Whether it fails or not, it is read once in `minRereadMs` at most. */
export class CachedRead<T> {
  private readings: { latest?: Reading<T>; good?: Reading<T> } = {};

  constructor(
    private readonly read: () => Promise<T>,
    private readonly clock: Clock,
  ) {}

  /** Never older than `maxAgeMs`: when it cannot be read again, this fails. */
  get(maxAgeMs: number = accessLimits.minRereadMs): Promise<T> {
    const { readings } = this;
    const { good, latest } = readings;
    if (good && this.isYounger(good, maxAgeMs)) return good.value;
    if (latest && this.isYounger(latest, accessLimits.minRereadMs)) return latest.value;
    const reading: Reading<T> = {
      startedAt: this.clock.now(),
      value: this.read().then((value) => {
        // Unless a later reading overtook this one.
        if (readings.good === good || readings.latest === reading) readings.good = reading;
        return value;
      }),
    };
    readings.latest = reading;
    return reading.value;
  }

  /** Also forgets readings that are under way. */
  forget(): void {
    this.readings = {};
  }

  private isYounger({ startedAt }: Reading<T>, ms: number): boolean {
    const age = this.clock.now() - startedAt;
    return age >= 0 && age < ms;
  }
}

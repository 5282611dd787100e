import { type Clock, systemClock } from '../clock.ts';
import { accessLimits } from '../limits.ts';

const MINUTE_MS = 60_000;

/** A token bucket for each caller, in this process's memory. It holds a minute's requests, and refills evenly. */
export class RateLimiter {
  /** In order of last use. */
  private readonly buckets = new Map<string, { used: number; at: number }>();

  constructor(private readonly clock: Clock = systemClock) {}

  /** Counts a request and returns 0, or refuses it and returns the whole seconds until one would pass. */
  take(caller: string, perMinute: number): number {
    const now = this.clock.now();
    const bucket = this.buckets.get(caller) ?? { used: 0, at: now };
    const refill = (Math.max(0, now - bucket.at) * perMinute) / MINUTE_MS;
    // The limit may have been lowered since the last request.
    const used = Math.max(0, Math.min(bucket.used, perMinute) - refill);
    const excess = used + 1 - perMinute;
    this.buckets.delete(caller);
    this.buckets.set(caller, { used: excess > 0 ? used : used + 1, at: now });
    if (this.buckets.size > accessLimits.maxTrackedCallers) {
      const [idlest = caller] = this.buckets.keys();
      this.buckets.delete(idlest);
    }
    return excess > 0 ? Math.ceil((excess * 60) / perMinute) : 0;
  }
}

import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import { type Clock, systemClock } from '../clock.ts';
import { tailLimits } from '../limits.ts';
import { decodeJson, encodeJson } from '../store/json-object.ts';
import { prefixes } from '../store/layout.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { updateObject } from '../store/update-object.ts';

const KEY = `${prefixes.tail}lease.json`;
const leaseSchema = z.object({ formatVersion: z.literal(1), owner: z.string(), until: z.number() });

/** The right to send to a deployment's WebSocket connections, which one process has at a time. */
export class Lease {
  private readonly owner = randomUUID();
  private heldUntil = 0;

  constructor(
    private readonly store: ObjectStore,
    private readonly clock: Clock = systemClock,
  ) {}

  /** Whether no other process can have taken it. */
  get isHeld(): boolean {
    return this.clock.now() < this.heldUntil;
  }

  async isTaken(): Promise<boolean> {
    return this.isAnothers((await this.store.get(KEY))?.bytes);
  }

  /** Takes it, or renews it when that is due. False when another process has it. */
  async hold(): Promise<boolean> {
    const until = this.clock.now() + tailLimits.leaseMs;
    if (until - this.heldUntil < tailLimits.leaseMs / 3) return true;
    this.heldUntil = (await this.write(until)) ? until : 0;
    return this.heldUntil > 0;
  }

  async release(): Promise<void> {
    this.heldUntil = 0;
    await this.write(0);
  }

  private async write(until: number): Promise<boolean> {
    let isOurs = false;
    await updateObject(this.store, KEY, (bytes) => {
      isOurs = !this.isAnothers(bytes);
      return isOurs ? encodeJson({ formatVersion: 1, owner: this.owner, until }) : undefined;
    });
    return isOurs;
  }

  private isAnothers(bytes: Uint8Array | undefined): boolean {
    const lease = bytes && decodeJson(KEY, bytes, leaseSchema);
    return lease !== undefined && lease.owner !== this.owner && lease.until > this.clock.now();
  }
}

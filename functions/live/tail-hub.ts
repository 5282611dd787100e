import { systemClock } from '../../shared/clock.ts';
import { RequestError } from '../../shared/errors.ts';
import { tailLimits } from '../../shared/limits.ts';
import { CommitReader } from '../../shared/live/commit-reader.ts';
import type { Tail, TailServices } from '../../shared/live/tail.ts';
import type { ApiServices } from '../routes/api-routes.ts';
import { type Following, follow, type TailMessage } from './follow.ts';

export type HubServices = Pick<ApiServices, 'store' | 'streams' | 'tables' | 'monitor' | 'scratch'>;

/** What the tails of one process share. */
export class TailHub {
  readonly services: TailServices;
  readonly pollMs: number;
  /** Connections that are being followed. */
  open = 0;

  constructor(private readonly given: HubServices) {
    const { store, streams, tables, scratch } = given;
    const reader = new CommitReader(store, scratch?.scratchFolder);
    this.services = { store, streams, tables, reader, clock: systemClock };
    this.pollMs = store.localPath ? tailLimits.folderPollMs : tailLimits.bucketPollMs;
  }

  async *follow(tail: Tail, following: Omit<Following, 'monitor' | 'pollMs'>): AsyncGenerator<TailMessage> {
    this.open += 1;
    try {
      yield* follow(tail, { ...following, monitor: this.given.monitor, pollMs: this.pollMs });
    } finally {
      this.open -= 1;
    }
  }
}

export function checkRoom(openConnections: number): void {
  if (openConnections < tailLimits.maxConnections) return;
  const message = `There are already ${tailLimits.maxConnections} live tails. Close one, or try again later.`;
  throw new RequestError(429, 'too_many_tails', message);
}

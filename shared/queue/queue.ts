/** Carries encoded batches from ingest to the writer, at least once and in any order. */
export interface QueueSender {
  /** Resolves only when the payload is durable. A failure is an `UnavailableError`. */
  send(payload: Uint8Array): Promise<void>;
}

export interface Delivery {
  /** Unique among the deliveries of one call. */
  readonly id: string;
  /** Fetches the payload, so that a consumer decides how much it holds. Damage is a `FormatError`. */
  read(): Promise<Uint8Array>;
}

export interface DeliveryFailure {
  readonly id: string;
  readonly error: unknown;
}

/** Handles deliveries and reports those to deliver again. All the others leave the queue. */
export type QueueConsumer = (deliveries: readonly Delivery[]) => Promise<DeliveryFailure[]>;

export interface QueueStatus {
  /** Batches accepted and not yet committed, those being written included. */
  readonly waiting: number;
  /** Age of the oldest of them; 0 when none waits, and undefined when the queue cannot tell. */
  readonly oldestAgeMs: number | undefined;
  readonly deadLetters: number;
}

export interface QueueAdmin {
  status(): Promise<QueueStatus>;
  /** Moves dead letters back to the queue until none is left or `signal` aborts. Returns how many. */
  redrive(signal: AbortSignal): Promise<number>;
}

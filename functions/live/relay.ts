import { identify } from '../../shared/auth/identity.ts';
import { UnavailableError } from '../../shared/errors.ts';
import { tailLimits } from '../../shared/limits.ts';
import type {
  ConnectionRecord,
  ConnectionStore,
  Holder,
  ListedConnection,
} from '../../shared/live/connection-store.ts';
import { Inbox } from '../../shared/live/inbox.ts';
import type { Lease } from '../../shared/live/lease.ts';
import { Tail } from '../../shared/live/tail.ts';
import type { Monitor } from '../../shared/monitor.ts';
import { errorMessage } from './event-stream.ts';
import type { TailHub } from './tail-hub.ts';

export interface RelayServices {
  readonly connections: ConnectionStore;
  readonly hub: TailHub;
  readonly monitor: Monitor;
  readonly sockets: {
    /** False when the client has left. */
    send(id: string, text: string): Promise<boolean>;
    close(id: string): Promise<void>;
  };
  checkHolder(holder: Holder): Promise<void>;
}

interface Served {
  readonly tail: Tail;
  readonly inbox: Inbox;
  readonly stop: AbortController;
  /** Resolves to whether the connection is still open. Never rejects. */
  readonly ended: Promise<boolean>;
}

/**
 * Serves all of a deployment's WebSocket connections from one invocation, for as long as any has a channel.
 * So a tail takes one of the account's concurrent executions however many there are, and none when there are none.
 */
export class Relay {
  private readonly served = new Map<string, Served>();

  constructor(
    private readonly services: RelayServices,
    private readonly lease: Lease,
  ) {}

  /** Returns at once if another relay runs. True when a successor is needed, as it is once `signal` aborts. */
  async run(signal: AbortSignal): Promise<boolean> {
    const { lease, services } = this;
    if (!(await lease.hold())) return false;
    let states: boolean[];
    try {
      await this.serveAll(signal);
    } finally {
      for (const { stop } of this.served.values()) stop.abort();
      states = await Promise.all(Array.from(this.served, ([id, served]) => this.setAside(id, served)));
      await lease.release();
    }
    // Whoever stored a message while the lease was held has called no relay.
    const listed = await services.connections.list();
    return states.includes(true) || listed.some(({ commandKeys }) => commandKeys.length > 0);
  }

  private async serveAll(signal: AbortSignal): Promise<void> {
    const idle = new Inbox();
    for (let failures = 0; !signal.aborted; await idle.pause(this.services.hub.pollMs, signal)) {
      try {
        if (!(await this.lease.hold()) || !(await this.look())) return;
        failures = 0;
      } catch (error) {
        if (!(error instanceof UnavailableError) || ++failures >= tailLimits.maxFailures) throw error;
      }
    }
  }

  /** Takes on new connections and their messages, and lets go of those that have left. False when nobody follows. */
  private async look(): Promise<boolean> {
    const listed = await this.services.connections.list();
    const open = new Set(listed.flatMap(({ id, hasRecord }) => (hasRecord ? id : [])));
    for (const [id, { stop, ended }] of this.served) {
      if (open.has(id) && !stop.signal.aborted) continue;
      stop.abort();
      await ended;
      this.served.delete(id);
    }
    for (const connection of listed) await this.visit(connection);
    const isBusy = ({ tail, inbox }: Served): boolean => tail.channels.length > 0 || inbox.waiting.length > 0;
    return listed.some(({ commandKeys }) => commandKeys.length > 0) || [...this.served.values()].some(isBusy);
  }

  private async visit({ id, hasRecord, commandKeys }: ListedConnection): Promise<void> {
    const { connections } = this.services;
    try {
      if (hasRecord && !this.served.has(id)) await this.takeOn(id);
      if (commandKeys.length === 0) return;
      const texts = await connections.takeCommands(commandKeys);
      const served = this.served.get(id);
      if (!served || !texts.every((text) => served.inbox.add(text))) await this.end(id);
    } catch (error) {
      // Its messages may be gone, and it must not wait for ever for their answers, or hold up the others.
      await this.end(id, error);
    }
  }

  private async takeOn(id: string): Promise<void> {
    const record = await this.services.connections.update(id, { isServed: true });
    if (!record) return;
    // The relay before this one died, and only the client knows what it was sent.
    if (record.isServed)
      throw new UnavailableError('The tail was interrupted. Connect again with the last cursor.');
    if (Date.now() - record.connectedAt > tailLimits.maxGatewayConnectionMs) await this.end(id);
    else this.serve(id, record);
  }

  private serve(id: string, { holder, state }: ConnectionRecord): void {
    const { hub, sockets, checkHolder } = this.services;
    const tail = new Tail(hub.services, identify(holder), state);
    const [inbox, stop] = [new Inbox(), new AbortController()];
    const sendAll = async (): Promise<boolean> => {
      const reauthorize = (): Promise<void> => checkHolder(holder);
      for await (const message of hub.follow(tail, { signal: stop.signal, inbox, reauthorize })) {
        const isSent = this.lease.isHeld && (await sockets.send(id, JSON.stringify(message)));
        if (!isSent || message.final) return this.end(id);
      }
      return true;
    };
    // After a failure it is not known whether the message went. The client knows, by its last cursor.
    const ended = sendAll().catch((error: unknown) => this.end(id, error));
    this.served.set(id, { tail, inbox, stop, ended });
  }

  /** Stores how far a connection has got, for the next relay. True when it has a channel. */
  private async setAside(id: string, { tail, inbox, ended }: Served): Promise<boolean> {
    const { connections } = this.services;
    try {
      if (!(await ended)) return false;
      for (const [atMs, text] of inbox.waiting.entries())
        await connections.addCommand(id, { atMs, requestId: 'unanswered' }, text);
      await connections.update(id, { isServed: false, state: tail.state });
      return tail.channels.length > 0;
    } catch (error) {
      return this.end(id, error);
    }
  }

  /** Closes a connection, and first tells it of `error` if it can. Never rejects. */
  private async end(id: string, error?: unknown): Promise<false> {
    const { sockets, connections, monitor } = this.services;
    this.served.get(id)?.stop.abort();
    const steps = [
      async () => error && sockets.send(id, JSON.stringify({ ...errorMessage(error, monitor), final: true })),
      () => sockets.close(id),
      () => connections.remove(id),
    ];
    for (const step of steps) {
      await step().catch((cause: unknown) =>
        monitor.warn('A WebSocket was not closed cleanly', { error: cause }),
      );
    }
    return false;
  }
}

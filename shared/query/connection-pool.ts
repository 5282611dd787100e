import type { DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';

const INTERRUPT_EVERY_MS = 20;

/** Keeps connections between queries. Our SQL only reads, so a query leaves no state on one. */
export class ConnectionPool {
  private readonly idle: DuckDBConnection[] = [];

  constructor(private readonly instance: DuckDBInstance) {}

  /** Lends `work` a connection, whose statements are interrupted when `signal` aborts. */
  async lend<T extends { readonly truncated: boolean }>(
    signal: AbortSignal,
    work: (connection: DuckDBConnection) => Promise<T>,
  ): Promise<T> {
    const connection = this.idle.pop() ?? (await this.instance.connect());
    let interrupter: NodeJS.Timeout | undefined;
    // An interrupt that comes before a statement starts is forgotten, so it is repeated.
    const onAbort = (): void => {
      interrupter = setInterval(() => connection.interrupt(), INTERRUPT_EVERY_MS);
    };
    signal.addEventListener('abort', onAbort);
    let isReadToEnd = false;
    try {
      signal.throwIfAborted();
      const rows = await work(connection);
      isReadToEnd = !rows.truncated;
      return rows;
    } finally {
      signal.removeEventListener('abort', onAbort);
      clearInterval(interrupter);
      if (isReadToEnd && !signal.aborted) this.idle.push(connection);
      else await abandon(connection);
    }
  }

  close(): void {
    for (const connection of this.idle.splice(0)) connection.closeSync();
    this.instance.closeSync();
  }
}

/** Rows that were left unread keep their memory until a statement replaces theirs. */
async function abandon(connection: DuckDBConnection): Promise<void> {
  connection.interrupt();
  await connection.run('SELECT 1').catch(() => undefined);
  connection.closeSync();
}

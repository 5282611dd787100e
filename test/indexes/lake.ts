import { createHash } from 'node:crypto';
import { onTestFinished } from 'vitest';
import { identify } from '../../shared/auth/identity.ts';
import { DuckDbEngine } from '../../shared/query/duckdb-engine.ts';
import { createQueryService } from '../../shared/query/query-service.ts';
import { DAY, Lake, noAbort } from '../upkeep/lake.ts';

export const traceId = (seed: unknown) => createHash('md5').update(String(seed)).digest('hex');

const caller = { principal: identify({ id: 'admin', role: 'admin' }), signal: noAbort };

/** Upkeep's lake, with queries. Make it inside a test. */
export class QueriedLake extends Lake {
  private readonly engine = new DuckDbEngine({ store: this.store, scratchFolder: this.scratchFolder });
  private readonly queries = createQueryService({ ...this, engines: [this.engine] });

  constructor() {
    super();
    onTestFinished(() => this.engine.close());
  }

  /** A file for each list, on a day of its own. A body has the trace id `traceId(body)`. */
  logFiles(files: string[][]) {
    const logRecords = files.flatMap((bodies, day) =>
      bodies.map((body) => ({
        timeUnixNano: `${this.clock.now() - day * DAY}000000`,
        traceId: traceId(body),
        body: { stringValue: body },
      })),
    );
    return this.send('logs', { resourceLogs: [{ scopeLogs: [{ logRecords }] }] });
  }

  query(sql: string, ...params) {
    return this.queries.read({ sql, params }, caller);
  }

  async plan(sql: string, ...params) {
    return (await this.queries.explain({ sql, params }, caller)).plan;
  }

  /** The bodies that match, and the files that were opened for them. */
  async search(condition: string, ...params) {
    const { rows, filesScanned } = await this.query(`SELECT body FROM logs WHERE ${condition}`, ...params);
    return { bodies: rows.flat().sort(), files: filesScanned };
  }
}

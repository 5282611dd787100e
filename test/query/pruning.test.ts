import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { DuckDbEngine } from '../../shared/query/duckdb-engine.ts';
import { createQueryService } from '../../shared/query/query-service.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { apiOf, lakeIn, ns, temporaryFolder } from './lake.ts';

const lake = lakeIn(new MemoryStore());
const folder = await temporaryFolder();
const engine = new DuckDbEngine({ store: lake.store, scratchFolder: folder.path });
const api = apiOf(createQueryService({ ...lake, engines: [engine] }));
afterAll(() => engine.close().then(folder.remove));

const DAY = 86_400_000_000_000n;
const start = ns('2026-01-01');
/** Few values, and close together, so that conditions often land exactly on a file's bounds. */
const timesOfDay = fc.constantFrom(0n, 1n, 999_999n, 1_000_000n, 1_000_001n, DAY - 1n);
const days = fc.bigInt({ min: 0n, max: 2n });
const times = fc.tuple(days, timesOfDay).map(([day, time]) => start + day * DAY + time);
const severities = fc.bigInt({ min: 1n, max: 4n });
/** The last two are in one order as UTF-8, and in the other as UTF-16. */
const services = fc.constantFrom('', 'a', 'b', '\uffee', '😀');

const rows = fc.record({ time: timesOfDay, severity: fc.option(severities), service: fc.option(services) });
const files = fc.array(fc.tuple(days, fc.array(rows, { minLength: 1, maxLength: 3 })), {
  minLength: 3,
  maxLength: 6,
});

const iso = (time) => new Date(Number(time / 1_000_000n)).toISOString();
const literals = {
  p_time_ns: times.map(String),
  p_timestamp: times.map((time) => `TIMESTAMP '${iso(time).slice(0, -1).replace('T', ' ')}'`),
  p_date: times.map((time) => `'${iso(time).slice(0, 10)}'`),
  severity_number: fc.oneof(severities.map(String), fc.constant('2.5')),
  service_name: services.map((name) => `'${name}'`),
};
const comparisons = fc.oneof(
  ...Object.entries(literals).map(([column, literal]) =>
    fc
      .tuple(fc.constantFrom('=', '<', '<=', '>', '>=', '<>'), literal, literal, fc.nat(5))
      .map(
        ([operator, a, b, form]) =>
          [`${column} IN (${a}, ${b})`, `${column} BETWEEN ${a} AND ${b}`, `${a} ${operator} ${column}`][
            form
          ] ?? `${column} ${operator} ${a}`,
      ),
  ),
);
const conditions = fc.oneof(
  comparisons,
  fc.tuple(comparisons, fc.constantFrom('AND', 'OR', 'AND NOT'), comparisons).map((parts) => parts.join(' ')),
);
const queries = fc.record({
  where: conditions,
  from: fc.option(times, { freq: 2 }),
  to: fc.option(times, { freq: 2 }),
});

test('pruning never changes a result', async () => {
  let streamCount = 0;
  let filesSkipped = 0;
  const property = fc.asyncProperty(
    files,
    fc.array(queries, { minLength: 12, maxLength: 12 }),
    async (layout, asked) => {
      const stream = `s${streamCount++}`;
      let id = 0n;
      const written = layout.map(([day, fileRows]) =>
        fileRows.map(({ time, severity, service }) => ({
          id: id++,
          p_time_ns: start + day * DAY + time,
          severity_number: severity,
          service_name: service,
        })),
      );
      await lake.write(stream, ...written);
      for (const { where, from, to } of asked) {
        if (from !== null && to !== null && from > to) continue;
        const range = { start_time: from?.toString(), end_time: to?.toString() };
        const pruned = await api.post({
          sql: `SELECT id FROM ${stream} WHERE ${where} ORDER BY id`,
          ...range,
        });
        const whole = await api.post({ sql: `SELECT id, p_time_ns, ${where} FROM ${stream} ORDER BY id` });
        expect([whole.error, pruned.error, whole.files_scanned]).toEqual([
          undefined,
          undefined,
          layout.length,
        ]);
        const isInRange = (time) => (from === null || time >= from) && (to === null || time < to);
        const expected = whole.rows.filter(([, time, holds]) => holds && isInRange(BigInt(time)));
        expect(pruned.rows).toEqual(expected.map(([rowId]) => [rowId]));
        filesSkipped += layout.length - pruned.files_scanned;
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 15 });
  expect(filesSkipped).toBeGreaterThan(200);
});

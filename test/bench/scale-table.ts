import { randomUUID } from 'node:crypto';
import { initialSchema } from '../../shared/table/built-in-columns.ts';
import { formatStatistics } from '../../shared/table/statistics.ts';
import { Tables } from '../../shared/table/tables.ts';
import { MemoryStore } from '../support/memory-store.ts';
import type { Benchmark } from './harness.ts';
import { megabytes, whole } from './report.ts';

const stream = { name: 'traces', id: 'abcd1234', signal: 'traces' } as const;

/** With the statistics that the writer gives a file of spans. */
function fileEntry(index: number) {
  const time = Date.UTC(2026, 0, 15) + 17 * index;
  const columns = Object.entries({
    p_timestamp: [time, time + 2000],
    p_time_ns: [BigInt(time) * 1_000_003n, BigInt(time + 2000) * 1_000_003n],
    service_name: ['adservice', 'recommendationservice'],
    duration_ns: [0n, BigInt(3_000_000_000 + 7919 * index)],
    status_code: ['error', 'unset'],
  }).map(([name, [min, max]]) => [name, { nullCount: 0, min, max }] as const);
  return {
    path: `p_date=2026-01-15/${randomUUID()}.parquet`,
    partitionValues: { p_date: '2026-01-15' },
    size: 800_000 + index,
    modifiedAt: Date.now(),
    stats: formatStatistics({ rowCount: 16_000, columns: new Map(columns) }),
  };
}

async function cpuMsOf(work: () => Promise<unknown>) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return `${whole((user + system) / 1000)} ms`;
}

/** What grows with the number of a table's files. It has no target. */
export const scaleTableBenchmark: Benchmark = async () => {
  const rows = [];
  for (const count of [10_000, 100_000]) {
    const store = new MemoryStore();
    const table = new Tables(store).of(stream);
    const write = (add: ReturnType<typeof fileEntry>[], schema?) =>
      table.commit(() => ({ operation: 'WRITE', dataChange: true, add, schema }));
    await write(
      Array.from({ length: count }, (_, index) => fileEntry(index)),
      initialSchema('traces'),
    );
    const checkpoint = await cpuMsOf(() => table.checkpoint());
    const [, { bytes }] = [...store.objects].find(([key]) => key.endsWith('.checkpoint.parquet'));
    const open = await cpuMsOf(() => new Tables(store).of(stream).refresh());
    rows.push([
      whole(count),
      megabytes(bytes.length),
      checkpoint,
      open,
      await cpuMsOf(() => write([fileEntry(count)])),
    ]);
  }
  return {
    title: 'Scale: CPU time by the number of files in a table, all of one day',
    table: [['Files', 'Checkpoint', 'Writing it', 'Opening the table', 'One commit'], ...rows],
    targets: [],
  };
};

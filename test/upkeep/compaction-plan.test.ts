import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { upkeepLimits } from '../../shared/limits.ts';
import { initialSchema } from '../../shared/table/built-in-columns.ts';
import type { DataFile } from '../../shared/table/snapshot.ts';
import { formatStatistics, parseStatistics } from '../../shared/table/statistics.ts';
import { allMerges, plannedMerges } from '../../shared/upkeep/compaction-plan.ts';
import { bytesIn, fileTags, rewritesOf, rowsIn } from '../../shared/upkeep/file-facts.ts';

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;
const midnight = Date.UTC(2026, 0, 15);

/** A table of log entries with no files behind them, so that days of traffic take milliseconds. */
class PaperTable {
  readonly files = new Map<string, DataFile>();
  schema = initialSchema('logs');
  now = midnight;
  private made = 0;

  write(rows: number, from = this.now, to = from, fields: Partial<DataFile> = {}) {
    const columns = new Map([['p_timestamp', { nullCount: 0, min: from, max: to }]]);
    const file = {
      path: `${this.made++}`,
      partitionValues: { p_date: new Date(from).toISOString().slice(0, 10) },
      size: 5000 + 40 * rows,
      modifiedAt: this.now,
      stats: formatStatistics({ rowCount: rows, columns }),
      ...fields,
    };
    this.files.set(file.path, file);
    return file;
  }

  plan() {
    return plannedMerges(
      { version: 0, schema: this.schema, files: this.files, tombstones: new Map() },
      this.now,
    );
  }

  span(file: DataFile) {
    return parseStatistics(file, this.schema).columns.get('p_timestamp') as { min: number; max: number };
  }

  pass(afterMs: number) {
    this.now += afterMs;
    for (const merge of this.plan()) {
      for (const { path } of merge) expect(this.files.delete(path)).toBe(true);
      const spans = merge.map((file) => this.span(file));
      const tags = { [fileTags.rewrites]: String(Math.max(...merge.map(rewritesOf)) + 1) };
      const from = Math.min(...spans.map(({ min }) => min));
      this.write(rowsIn(merge, this.schema), from, Math.max(...spans.map(({ max }) => max)), { tags });
    }
  }

  /** A day of `filesPerPass` files every five minutes, and then time to settle. Returns the most files it had. */
  liveADay(filesPerPass: number, rowsPerFile: number) {
    let mostFiles = 0;
    for (let pass = 0; pass < 288; pass++) {
      for (let i = 0; i < filesPerPass; i++) this.write(rowsPerFile, this.now + i);
      this.pass(5 * MINUTE);
      mostFiles = Math.max(mostFiles, this.files.size);
    }
    for (let pass = 0; pass < 24; pass++) this.pass(5 * MINUTE);
    return mostFiles;
  }

  get mostRewrites() {
    return Math.max(...Array.from(this.files.values(), rewritesOf));
  }
}

describe('over a day', () => {
  it.each([
    { filesPerPass: 1, rowsPerFile: 1 },
    { filesPerPass: 15, rowsPerFile: 10 },
    { filesPerPass: 30, rowsPerFile: 200 },
  ])('rewrites no row more than 5 times, and ends with one file: %o', ({ filesPerPass, rowsPerFile }) => {
    const table = new PaperTable();
    const mostFiles = table.liveADay(filesPerPass, rowsPerFile);

    expect(mostFiles).toBeLessThan(30);
    expect(table.files.size).toBe(1);
    expect(table.mostRewrites).toBeLessThanOrEqual(5);
  });

  it('keeps the files of a large day short in time, so that an hour prunes to a tenth of its rows', () => {
    const table = new PaperTable();
    table.liveADay(30, 10_000);
    const files = [...table.files.values()];
    const total = rowsIn(files, table.schema);

    expect(files.length).toBeLessThanOrEqual((2 * total) / upkeepLimits.maxMergeRows + 1);
    expect(table.mostRewrites).toBeLessThanOrEqual(3);
    for (let from = midnight; from < midnight + DAY; from += 60 * MINUTE) {
      const read = files.filter(
        (file) => table.span(file).max >= from && table.span(file).min < from + 60 * MINUTE,
      );
      expect(rowsIn(read, table.schema)).toBeLessThan(total / 10);
    }
  });

  it('does not rewrite a closed day for every late row', () => {
    const table = new PaperTable();
    table.liveADay(15, 10);
    for (let late = 0; late < 1000; late++) {
      table.write(1, midnight);
      table.pass(60 * MINUTE);
    }
    const [largest] = [...table.files.values()].sort((a, b) => b.size - a.size);

    expect(rewritesOf(largest)).toBe(upkeepLimits.maxFreeRewrites);
    expect(table.files.size).toBeLessThan(10);
  });
});

it('bounds the rewrites of a row by the logarithm of the rows, however they arrive', () => {
  const arrival = fc.record({
    rows: fc.nat(16).map((power) => 2 ** power),
    files: fc.integer({ min: 1, max: 12 }),
    minutes: fc.constantFrom(1, 5, 45, 600),
  });
  const property = fc.property(fc.array(arrival, { minLength: 50, maxLength: 150 }), (arrivals) => {
    const table = new PaperTable();
    for (const { rows, files, minutes } of arrivals) {
      for (let i = 0; i < files; i++) table.write(rows, midnight);
      table.pass(minutes * MINUTE);
      for (const file of table.files.values()) {
        const doublings = Math.log2(rowsIn([file], table.schema));
        expect(rewritesOf(file)).toBeLessThanOrEqual(upkeepLimits.maxFreeRewrites + doublings);
      }
    }
  });
  fc.assert(property, { seed: 1, numRuns: 8 });
});

it('merges recent files once eight have gathered, or two have waited five minutes', () => {
  const table = new PaperTable();
  for (let i = 0; i < 7; i++) table.write(10);
  expect(table.plan()).toEqual([]);
  table.now += 5 * MINUTE;
  expect(table.plan().map((merge) => merge.length)).toEqual([7]);
  table.now -= 5 * MINUTE;
  table.write(10);
  expect(table.plan().map((merge) => merge.length)).toEqual([8]);
});

it.each([
  { limit: 'files', rows: 1, columns: 0 },
  { limit: 'rows', rows: 90_000, columns: 0 },
  { limit: 'cells', rows: 5000, columns: 1000 },
  { limit: 'bytes', rows: 1, columns: 0, fields: { size: 2 ** 24 } },
])('splits a backlog by $limit, and leaves none of it out', ({ rows, columns, fields }) => {
  const table = new PaperTable();
  const extra = Array.from({ length: columns }, (_, i) => ({ name: `c${i}`, type: 'int' as const }));
  table.schema = { ...table.schema, columns: [...table.schema.columns, ...extra] };
  for (let i = 0; i < 600; i++) table.write(rows, midnight + i, midnight + i, fields);
  table.now += 5 * MINUTE;
  const merges = table.plan();

  expect(merges.flat()).toEqual([...table.files.values()]);
  for (const merge of merges) {
    const mergedRows = rowsIn(merge, table.schema);
    expect(merge.length).toBeLessThanOrEqual(upkeepLimits.maxMergeFiles);
    expect(bytesIn(merge)).toBeLessThanOrEqual(upkeepLimits.maxMergeBytes);
    expect(mergedRows).toBeLessThanOrEqual(upkeepLimits.maxMergeRows);
    expect(mergedRows * table.schema.columns.length).toBeLessThanOrEqual(upkeepLimits.maxMergeCells);
  }
});

it('never mixes partitions, and leaves tiered and sealed files alone', () => {
  const table = new PaperTable();
  table.schema = { ...table.schema, partitionColumns: ['p_date', 'region'] };
  const pair = (p_date: string, region: string | null) =>
    [1, 2].map(() => table.write(1, midnight, midnight, { partitionValues: { p_date, region } }));
  const pairs = [pair('2026-01-14', 'eu'), pair('2026-01-15', 'eu'), pair('2026-01-15', null)];
  for (const tag of [fileTags.storageClass, fileTags.sealed])
    table.write(1, midnight, midnight, {
      partitionValues: pairs[0][0].partitionValues,
      tags: { [tag]: 'x' },
    });

  expect(allMerges([...table.files.values()], table.schema)).toEqual(pairs);
});

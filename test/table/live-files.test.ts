import fc from 'fast-check';
import { expect, it } from 'vitest';
import { pruneFiles } from '../../shared/query/prune-files.ts';
import { initialSchema } from '../../shared/table/built-in-columns.ts';
import { LiveFiles } from '../../shared/table/live-files.ts';
import { emptyState } from '../../shared/table/log-state.ts';

const entry = (day: string, name: string) => {
  const path = `p_date=${day}/${name}.parquet`;
  return [
    path,
    { path, partitionValues: { p_date: day }, size: 1, modifiedAt: 0, stats: '{"numRecords":1}' },
  ] as const;
};

it('holds what a map would after any commits, and leaves earlier snapshots as they were', () => {
  const paths = fc.constantFrom(
    'p_date=2026-01-01/a',
    'p_date=2026-01-01/os=b/c',
    'p_date=2026-01-02/a',
    'elsewhere',
  );
  const commits = fc.array(
    fc.array(fc.tuple(paths, fc.option(fc.record({ size: fc.nat() }), { nil: undefined }))),
  );
  const property = fc.property(commits, (history) => {
    const versions = [{ files: LiveFiles.none, model: new Map() }];
    for (const changes of history) {
      const model = new Map(versions.at(-1).model);
      for (const [path, file] of changes) file ? model.set(path, file) : model.delete(path);
      versions.push({ files: versions.at(-1).files.with(changes), model });
    }
    for (const { files, model } of versions) {
      expect(new Map([...files.keys()].map((path) => [path, files.get(path)]))).toEqual(model);
      expect(files.size).toBe(model.size);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

it('lets a commit and a query pass over the other days without touching their files', () => {
  const [path, file] = entry('2026-01-01', 'old');
  const untouchable = new Proxy(file, { get: () => expect.unreachable('An old file was looked at.') });
  const before = LiveFiles.none.with([[path, untouchable]]);
  const recent = entry('2026-01-02', 'new');
  const files = before.with([recent]);
  const snapshot = { ...emptyState(initialSchema('logs')).snapshot, files };

  expect(files.days[0] === before.days[0]).toBe(true);
  expect(
    pruneFiles(snapshot, [
      { column: 'p_date', operator: '>=', values: ['2026-01-02'] },
      { column: 'p_time_ns', operator: '>=', values: [0n] },
    ]),
  ).toEqual([recent[1]]);
});

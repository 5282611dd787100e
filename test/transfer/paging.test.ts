import { describe, expect, it } from 'vitest';
import { pagesOf } from '../../cli/export/pages.ts';
import { chunksOf } from '../../cli/import/chunks.ts';
import { listFiles } from '../../shared/export/list-files.ts';
import { initialSchema } from '../../shared/table/built-in-columns.ts';
import { LiveFiles } from '../../shared/table/live-files.ts';
import { emptyState } from '../../shared/table/log-state.ts';
import { read } from './read.ts';

/** A table whose files are named by their day of January, and a letter. */
function snapshotOf(paths: string[]) {
  const files = paths.map((path) => {
    const partitionValues = { p_date: `2024-01-0${path[0]}` };
    return [path, { path, partitionValues, size: 1, modifiedAt: 0, stats: '{"numRecords":1}' }] as const;
  });
  return { ...emptyState(initialSchema('json')).snapshot, files: LiveFiles.none.with(files) };
}

/** The files that an export reads, when each takes `stepMs` and the table is compacted after the first. */
async function filesRead(maxFiles: number, stepMs: number) {
  const done: string[] = [];
  const client = {
    async json(path: string) {
      const snapshot = snapshotOf(done.length === 0 ? ['3a', '1a', '2a', '1b', '2b'] : ['1z', '2z', '3z']);
      const fromDate = new URLSearchParams(path.split('?')[1]).get('from_date') ?? '';
      return { stream_id: 'id', signal: 'json', ...listFiles(snapshot, undefined, fromDate, maxFiles) };
    },
    async request(_method, _path, { json }) {
      done.push(json.files[0]);
      return {
        body: Buffer.of(),
        headers: new Headers({ 'lakelet-rows': '1', 'lakelet-files': '1', 'lakelet-offset': '0' }),
      };
    },
  };
  for await (const _ of pagesOf(client, { stream: 's' }, () => done.length * stepMs));
  return done;
}

describe('a long export', () => {
  it('reads one snapshot when it can', async () => {
    expect(await filesRead(10, 1)).toEqual(['1a', '1b', '2a', '2b', '3a']);
  });

  it('changes snapshots only between days, when there are many files or much time has passed', async () => {
    expect(await filesRead(1, 1)).toEqual(['1a', '1b', '2z', '3z']);
    expect(await filesRead(10, 3_600_000)).toEqual(['1a', '1b', '2z', '3z']);
  });
});

describe('an import over many years', () => {
  it('keeps each request within the days that the server takes, and cuts alike when it resumes', async () => {
    const days = Array.from({ length: 1200 }, (_, day) => `{"t":${1e9 + day * 86_400}}\n`);
    const { source } = await read(days.join(''), { timeField: 't' });
    const cuts = async (from: number) => {
      const found = [];
      for await (const { items, key } of chunksOf(source, '', from)) found.push([items.length, key]);
      return found;
    };
    const whole = await cuts(0);
    expect(whole.map(([count]) => count)).toEqual([500, 500, 200]);
    expect(await cuts(500)).toEqual(whole.slice(1));
  });
});

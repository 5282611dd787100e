import { appendFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { spawnLakelet } from '../support/server.ts';
import { fileOf, newFolder } from './read.ts';
import { numbered, proxyTo, useScene } from './scene.ts';

const scene = useScene();
const DAY = 86_400_000;

/** Kills an import once the server has its second request, before the answer arrives. */
async function killHalfway(args: string[], stateDir = scene.state) {
  const url = await proxyTo(scene.server.url, async (post, forward) => {
    const answer = await forward();
    if (post < 2) return answer;
    running.child.kill('SIGKILL');
    await running.ended;
    return undefined;
  });
  const running = scene.spawn(args, { url, stateDir });
  expect((await running.ended).signal).toBe('SIGKILL');
}

describe('an interrupted import', () => {
  it('resumes with no duplicates after SIGKILL, on another port, though the file has grown', async () => {
    const file = fileOf(numbered(3000));
    await killHalfway(['import', file, '-s', 'killed']);
    appendFileSync(file, numbered(2500, 3000));
    const { stderr } = await scene.run(['import', file, '-s', 'killed']);
    expect(stderr).toMatch(/Going on after the 2,048 rows.*\n.*Imported 3,452 rows/);
    expect(await scene.counts('killed')).toEqual([5500, 5500]);
    expect(readdirSync(dirname(file))).toEqual(['file']);
    const editedCopy = fileOf(numbered(4000) + numbered(1500, 4001));
    expect((await scene.run(['import', editedCopy, '-s', 'killed'])).stderr).toContain('have changed');
  });

  it('asks about a request that has been in doubt for longer than the server remembers', async () => {
    const stateDir = newFolder();
    const args = ['import', fileOf(numbered(5000)), '-s', 'stale'];
    await killHalfway(args, stateDir);
    const [name] = readdirSync(stateDir, { recursive: true, encoding: 'utf8' }).filter((it) =>
      it.endsWith('.json'),
    );
    const record = JSON.parse(readFileSync(join(stateDir, name), 'utf8'));
    writeFileSync(
      join(stateDir, name),
      JSON.stringify({ ...record, firstSentAt: record.firstSentAt - 40 * DAY }),
    );
    expect((await scene.run(args, { stateDir })).stderr).toMatch(/lines 2049 to 4096.*--in-doubt skip/);
    await scene.run([...args, '--in-doubt', 'skip'], { stateDir });
    expect(await scene.counts('stale')).toEqual([5000, 5000]);
  });

  it('learns from the server when it began, if its record is lost days later', async () => {
    const args = ['import', fileOf(numbered(5000)), '-s', 'lost'];
    const daysAgo = `--import=data:text/javascript,Date.now=(now=>()=>now()-${9 * DAY})(Date.now)`;
    await spawnLakelet([...args, '--endpoint', scene.server.url], {
      LAKELET_STATE_DIR: newFolder(),
      NODE_OPTIONS: daysAgo,
    }).ended;
    await scene.server.drained();
    const { stderr } = await scene.run(args);
    expect(stderr).toContain(
      `got the start of this file on ${new Date(Date.now() - 9 * DAY).toISOString().slice(0, 10)}`,
    );
    expect(await scene.counts('lost')).toEqual([5000, 5000]);
  });

  it('rides out throttling, faults and a lost answer', async () => {
    const url = await proxyTo(scene.server.url, async (post, forward) => {
      if (post === 1) return new Response('{"message":"Too Many Requests"}', { status: 429 });
      if (post === 3) return new Response('', { status: 502 });
      const answer = await forward();
      return post === 4 ? undefined : answer;
    });
    const { status, stderr } = await scene.run(['import', fileOf(numbered(3000)), '-s', 'flaky'], { url });
    expect([status, stderr.match(/Trying again/g).length]).toEqual([0, 3]);
    expect(await scene.counts('flaky')).toEqual([3000, 3000]);
  });

  it('names the line that the server refused, and goes on once that is mended', async () => {
    await scene.server.post(
      '/api/v1/ingest',
      { n: -1, pad: 'x' },
      { 'x-p-stream': 'ruled', 'x-p-custom-partition': 'pad' },
    );
    const file = fileOf(`${numbered(2100)}{"n":2100}\n`);
    const { status, stderr } = await scene.run(['import', file, '-s', 'ruled']);
    expect(stderr).toMatch(/line 2101: The event has no value for "pad".*Nothing from line 2049 on/);
    expect(status).toBe(1);
    writeFileSync(file, numbered(2101));
    await scene.output('import', file, '-s', 'ruled');
    expect(await scene.counts('ruled')).toEqual([2102, 2102]);
  });
});

describe('a file that was imported before', () => {
  it('is known under another name and gzipped, is refused once changed, and goes again with a label', async () => {
    const [file, copy] = [fileOf(numbered(3)), fileOf(gzipSync(numbered(3)))];
    const first = await scene.run(['import', file, copy, '-s', 'twice']);
    expect(first.stderr).toMatch(
      /dated by their arrival.*\n.*Imported 3 rows.*\n.*imported from.*\n.*Already imported/,
    );
    writeFileSync(file, numbered(3, 1));
    expect(await scene.run(['import', file, '-s', 'twice'])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/have changed.*--again/),
    });
    expect(await scene.counts('twice')).toEqual([3, 3]);
    await scene.output('import', file, '-s', 'twice', '--again', 'second');
    await scene.output('import', file, '-s', 'twice', '--again', 'second');
    expect(await scene.counts('twice')).toEqual([6, 4]);
  });

  it('goes whole to a stream that was deleted since', async () => {
    const args = ['import', fileOf(numbered(3)), '-s', 'remade'];
    await scene.output(...args);
    await scene.server.drained();
    expect((await scene.server.request('/api/v1/logstream/remade', { method: 'DELETE' })).ok).toBe(true);
    expect((await scene.run(args)).stderr).toMatch(/another stream of this name.*\n.*Imported 3 rows/);
    expect(await scene.counts('remade')).toEqual([3, 3]);
  });
});

describe('an import', () => {
  it('dates rows from a pipe by a field, however old', async () => {
    const csv = `Zeit;Größe\n01.02.1999 10:00;1,5\n02.02.1999 10:00;2\n`;
    const args = [
      'import',
      '-s',
      'größen',
      '--time-field',
      'Zeit',
      '--date-order',
      'dmy',
      '--time-zone',
      'Europe/Berlin',
    ];
    const piped = ['sh', '-c', 'cat "$0" | "$@"', fileOf(csv)];
    await spawnLakelet([...args, '--endpoint', scene.server.url], { LAKELET_STATE_DIR: scene.state }, piped)
      .ended;
    expect(await scene.rows('SELECT min(p_time_ns) / 1000000000, sum("Größe") FROM "größen"')).toEqual([
      [Date.UTC(1999, 1, 1, 9) / 1000, 3.5],
    ]);
  });

  it("sends nothing when a later file is bad, or breaks the stream's own time rule", async () => {
    const event = (n: number, days: number) => JSON.stringify({ n, t: Date.now() - days * DAY });
    await scene.server.post('/api/v1/ingest', JSON.parse(event(0, 0)), {
      'x-p-stream': 'recent',
      'x-p-time-partition': 't',
    });
    const files = [fileOf(event(1, 1)), fileOf(`${event(2, 2)}\n${event(3, 31)}`, 'old')];
    expect((await scene.run(['import', ...files, '-s', 'recent'])).stderr).toMatch(
      /old, line 2: .* older than the stream's limit of 30 days/,
    );
    expect((await scene.run(['import', files[0], '-s', 'recent', '--time-field', 'n'])).stderr).toContain(
      'dates its rows by "t"',
    );
    expect(await scene.counts('recent')).toEqual([1, 1]);
  });
});

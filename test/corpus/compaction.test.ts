import { createHash } from 'node:crypto';
import { expect, it } from 'vitest';
import { bytesIn } from '../../shared/upkeep/file-facts.ts';
import { astronomyFile, readCorpusFile } from '../support/otlp-corpus.ts';
import { isThorough } from '../support/thorough.ts';
import { Lake } from '../upkeep/lake.ts';

/** Equal for the same rows in any order. */
function digestOf(rows: object[]) {
  const exact = (_name, value) => (typeof value === 'bigint' ? `${value}n` : value);
  const lines = rows.map((row) => createHash('md5').update(JSON.stringify(row, exact)).digest('hex'));
  return createHash('md5').update(lines.sort().join()).digest('hex');
}

const captures = [
  { file: astronomyFile, rows: 64_151, maxBytesPerRow: 42 },
  { file: 'stef/hostandcollector-otelmetrics.zst', rows: 208_352, maxBytesPerRow: 1.5 },
];

it.each(isThorough ? captures : captures.slice(0, 1))(
  'compacts $file into at most $maxBytesPerRow bytes a row, and changes no value',
  async (capture) => {
    const { signal, requests } = await readCorpusFile(capture.file);
    const lake = new Lake(2 ** 30);
    for (const request of requests) await lake.send(signal, request);
    const before = digestOf(await lake.rows(signal));

    await lake.compact(signal);
    const rows = await lake.rows(signal);
    const bytesPerRow = bytesIn(await lake.files(signal)) / rows.length;
    console.info(`${capture.file}: ${bytesPerRow.toFixed(1)} bytes a row`);

    expect(rows.length).toBe(capture.rows);
    expect(digestOf(rows)).toBe(before);
    expect(bytesPerRow).toBeLessThanOrEqual(capture.maxBytesPerRow);
  },
  600_000,
);

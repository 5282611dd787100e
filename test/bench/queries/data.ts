import { existsSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { astronomyRequests, readCorpusFile } from '../../support/otlp-corpus.ts';
import { encodeRequest } from '../../support/otlp-reference.ts';
import { installClickHouse, openClickHouse } from '../clickhouse/install.ts';
import { captureOf } from './grow.ts';
import { loadClickHouse } from './load-clickhouse.ts';
import { loadLakelet } from './load-lakelet.ts';

/** The same spans and logs in a Lakelet data folder and in ClickHouse. What `folder` already has is used again. */
export async function prepareData(folder: string, rows: number) {
  const logs = (await readCorpusFile('elastic-demo/logs.jsonl')).requests.map((json) =>
    encodeRequest('logs', 'protobuf', JSON.parse(json.toString())),
  );
  const captures = [
    captureOf('traces', await astronomyRequests(), rows),
    // Requests that follow one another are one request, which has all their records.
    captureOf('logs', [Buffer.concat(logs)], rows),
  ];
  const chdb = await installClickHouse();
  const dataDir = await once(join(folder, `lakelet-${rows}`), (target) => loadLakelet(target, captures));
  const peerFolder = await once(join(folder, `clickhouse-${rows}`), async (target) => {
    const session = openClickHouse(chdb, target);
    for (const capture of captures) await loadClickHouse(session, capture);
    session.close();
  });
  const [spans, lines] = captures.map((capture) => capture.rows);
  return { dataDir, session: openClickHouse(chdb, peerFolder), spans, lines };
}

async function once(folder: string, fill: (folder: string) => Promise<void>) {
  const marker = `${folder}.done`;
  if (existsSync(marker)) return folder;
  console.log(`Filling ${folder}`);
  await rm(folder, { recursive: true, force: true });
  await mkdir(folder, { recursive: true });
  await fill(folder);
  await writeFile(marker, '');
  return folder;
}

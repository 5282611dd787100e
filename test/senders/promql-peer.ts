import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, Program } from '../aws/tools/processes.ts';
import { encode, labelsOf, snappy } from '../protocols/wire.ts';

/** A real Prometheus to compare answers with. It scrapes nothing, and takes remote write. */
export async function startPrometheus() {
  const folder = await mkdtemp(join(tmpdir(), 'lakelet-prometheus-'));
  const address = `127.0.0.1:${await freePort()}`;
  await writeFile(join(folder, 'prometheus.yml'), '{}');
  const program = new Program('prometheus', [
    `--config.file=${join(folder, 'prometheus.yml')}`,
    `--storage.tsdb.path=${join(folder, 'data')}`,
    `--web.listen-address=${address}`,
    '--web.enable-remote-write-receiver',
  ]);
  await program.printed('Server is ready');
  return {
    url: `http://${address}`,
    async stop() {
      await program.stop();
      await rm(folder, { recursive: true, force: true });
    },
  };
}

/** Stands for the stale marker, a NaN whose bits no JavaScript number keeps. */
export const STALE = -1.2345678901234e300;

export interface WrittenSeries {
  labels: Record<string, string>;
  samples: { timestamp: number; value: number }[];
}

/** @param base Where `/api/v1` is. */
export async function remoteWrite(base: string, all: WrittenSeries[], headers = {}) {
  const series = all.map(({ labels, samples }) => ({
    labels: labelsOf(labels).sort((a, b) => (a.name < b.name ? -1 : 1)),
    samples,
  }));
  const bytes = encode('Write1', { series });
  const standIn = Buffer.from(Float64Array.of(STALE).buffer);
  for (let at = bytes.indexOf(standIn); at >= 0; at = bytes.indexOf(standIn, at))
    bytes.writeBigUInt64LE(0x7ff0000000000002n, at);
  const response = await fetch(`${base}/api/v1/write`, {
    method: 'POST',
    headers: { 'content-type': 'application/x-protobuf', 'content-encoding': 'snappy', ...headers },
    body: snappy(bytes),
  });
  if (!response.ok) throw new Error(`${base} refused the samples: ${await response.text()}`);
}

/** How two answers to a range query differ, if they do. Numbers may by a billionth. */
export function differenceOf(ours, theirs): string | undefined {
  if (ours.status !== 'success' || theirs.status !== 'success')
    return ours.status === theirs.status ? undefined : `${ours.error} for ${theirs.error}`;
  const [found, expected] = [ours, theirs].map(({ data }) =>
    data.result.flatMap(({ metric, values }) => {
      const labels = JSON.stringify(metric);
      return values.map(([time, value]) => ({ place: `${labels} at ${time}`, value }));
    }),
  );
  for (let index = 0; index < Math.max(found.length, expected.length); index++) {
    const [a, b] = [found[index], expected[index]];
    const isClose = a?.value === b?.value || Math.abs(a?.value - b?.value) <= 1e-9 * Math.abs(b?.value);
    if (a?.place !== b?.place || !isClose) return `${JSON.stringify(a)} for ${JSON.stringify(b)}`;
  }
  return undefined;
}

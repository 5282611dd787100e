import { gunzipSync, gzipSync } from 'node:zlib';
import { openEnvelope, sealEnvelope } from '../../../shared/aws/sqs-envelope.ts';
import { companionsOf } from '../../../shared/companions/companion-tags.ts';
import { messagesPerEvent } from '../../../shared/cost/assumptions.ts';
import { Ingestor } from '../../../shared/ingest/ingestor.ts';
import { StreamRegistry } from '../../../shared/streams/stream-registry.ts';
import { Tables } from '../../../shared/table/tables.ts';
import { DuckDbRewriter } from '../../../shared/upkeep/duckdb-rewriter.ts';
import { bytesIn, rowsIn } from '../../../shared/upkeep/file-facts.ts';
import { shareOf } from '../../../shared/upkeep/pack-files.ts';
import { createUpkeep } from '../../../shared/upkeep/upkeep.ts';
import { createWriter } from '../../../shared/writer/writer.ts';
import { MemoryStore } from '../../support/memory-store.ts';
import { regrouped } from '../fresh-spans.ts';
import { strictMonitor as monitor } from './count-calls.ts';

/** The largest is about the megabyte that the example Collector configuration gathers. */
const spansPerRequest = [2, 16, 160, 1600];
const MAX_REQUESTS = 1000;
const SMALL_COMMITS = 16;

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const meanLength = (items: { length: number }[]) => sum(items.map(({ length }) => length)) / items.length;

async function cpuMsOf(work: () => Promise<unknown>) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/** Requests go through what the ingest and writer functions do with them, less the calls to AWS. */
async function pipe(bodies: Buffer[], scratchFolder: string, eventSize?: number) {
  const store = new MemoryStore();
  const [streams, tables] = [new StreamRegistry(store), new Tables(store)];
  const sent = bodies.map((body) => gzipSync(body));
  const events = sent.map((body) => body.toString('base64'));
  const messages: string[] = [];
  let batchBytes = 0;
  const send = async (payload: Uint8Array) => {
    batchBytes += payload.length;
    messages.push(await sealEnvelope(payload, store));
  };
  const ingestor = new Ingestor({ streams, queue: { send }, monitor });
  const ingestCpuMs = await cpuMsOf(async () => {
    for (const event of events) {
      const body = gunzipSync(Buffer.from(event, 'base64'));
      await ingestor.acceptOtlp({ signal: 'traces', stream: 'traces', encoding: 'protobuf', body });
    }
  });
  const consume = createWriter({ store, tables, monitor });
  const size = eventSize ?? messagesPerEvent(meanLength(messages));
  const writerCpuMs = await cpuMsOf(async () => {
    for (let first = 0; first < messages.length; first += size) {
      const event = JSON.parse(JSON.stringify(messages.slice(first, first + size)));
      await consume(event.map((body, id) => ({ id: `${id}`, read: () => openEnvelope(body, store) })));
    }
  });
  const rewriter = new DuckDbRewriter({ store, scratchFolder, memoryBytes: 2 ** 30 });
  const job = {
    formatVersion: 1,
    kind: 'compact',
    id: '',
    stream: 'traces',
    requestedAt: Date.now(),
  } as const;
  return {
    request: {
      otlpBytes: meanLength(bodies),
      sentBytes: meanLength(sent),
      batchBytes: batchBytes / bodies.length,
      messageBytes: meanLength(messages),
      ingestCpuMs: ingestCpuMs / bodies.length,
      writerCpuMs: writerCpuMs / bodies.length,
    },
    async files() {
      const { files, schema } = await tables.of(await streams.get('traces')).refresh();
      return { files: [...files.values()], schema, spans: rowsIn([...files.values()], schema) };
    },
    merge: () =>
      cpuMsOf(() =>
        createUpkeep({ store, tables, monitor, rewriter }).run(job, new AbortController().signal),
      ),
  };
}

/** Bytes and CPU time of each step. Everything runs once off the clock first, as in a warm function. */
export async function measureWork(capture: Buffer[], folder: string) {
  const groupings = spansPerRequest.map((spans) => {
    const all = regrouped(capture, spans);
    return all.filter((_, index) => index % Math.ceil(all.length / MAX_REQUESTS) === 0);
  });
  for (const bodies of groupings) await pipe(bodies, folder);
  const runs = [];
  for (const bodies of groupings) runs.push(await pipe(bodies, folder));

  const smallCommits = () => pipe(groupings[1].slice(0, SMALL_COMMITS), folder, 1);
  await (await smallCommits()).merge();
  const small = await smallCommits();
  const smallMergeMs = await small.merge();

  const large = runs.at(-1);
  const fresh = await large.files();
  const largeMergeMs = await large.merge();
  const merged = await large.files();
  const [file] = merged.files;
  const companionBytes = sum(merged.files.flatMap(companionsOf).map(({ size }) => size));
  return {
    requests: runs.map(({ request }, index) => ({ spans: spansPerRequest[index], ...request })),
    freshFile: { spans: fresh.spans / fresh.files.length, bytesPerSpan: bytesIn(fresh.files) / fresh.spans },
    mergedFile: {
      spans: rowsIn([file], merged.schema) / shareOf(file, merged.schema),
      bytesPerSpan: (bytesIn(merged.files) + companionBytes) / merged.spans,
    },
    cpuMs: {
      commit: small.request.writerCpuMs,
      merge: smallMergeMs,
      mergePerThousandSpans: (1000 * (largeMergeMs - smallMergeMs)) / merged.spans,
    },
  };
}

import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ingestor } from '../../../shared/ingest/ingestor.ts';
import { localLimits } from '../../../shared/limits.ts';
import { dataFolder, prepareDataFolder } from '../../../shared/local/data-folder.ts';
import { FolderStore } from '../../../shared/local/folder-store.ts';
import { silentMonitor as monitor } from '../../../shared/monitor.ts';
import { StreamRegistry } from '../../../shared/streams/stream-registry.ts';
import { Tables } from '../../../shared/table/tables.ts';
import { createWriter } from '../../../shared/writer/writer.ts';
import { readFrames } from '../frames.ts';
import { measured, workloadArguments } from '../measured.ts';
import { parquetOutput } from '../parquet-output.ts';

const folder = dataFolder(workloadArguments.output);
await prepareDataFolder(folder);
const store = new FolderStore(folder);
const streams = new StreamRegistry(store);
const write = createWriter({ store, tables: new Tables(store), monitor });

/** Batches wait in files, and go to the writer in the largest deliveries that the local server makes. */
const queue = {
  paths: [] as string[],
  bytes: 0,
  async send(payload: Uint8Array) {
    const path = join(folder.queue, String(queue.paths.length));
    writeFileSync(path, payload);
    queue.paths.push(path);
    queue.bytes += payload.length;
  },
  async deliver() {
    const paths = queue.paths.splice(0);
    queue.bytes = 0;
    const [failure] = await write(paths.map((path) => ({ id: path, read: async () => readFileSync(path) })));
    if (failure) throw failure.error;
    for (const path of paths) rmSync(path);
  },
};

async function ingest(stream: string, input: string) {
  const ingestor = new Ingestor({ streams, queue, monitor });
  for (const body of readFrames(input)) {
    await ingestor.acceptOtlp({ signal: 'traces', stream, encoding: 'protobuf', body });
    if (queue.bytes >= localLimits.maxDeliveryBytes) await queue.deliver();
  }
  await queue.deliver();
}

/** The files that a new reader of the table's log finds. */
async function committed() {
  const table = new Tables(store).of(await streams.get('traces'));
  const { files } = await table.refresh();
  return parquetOutput([...files.keys()].map((path) => store.localPath(table.folder + path)));
}

const { input, warmUp } = workloadArguments;
if (warmUp) await ingest('warm-up', warmUp);
await measured(() => ingest('traces', input), committed);

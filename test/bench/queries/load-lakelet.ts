import { randomUUID } from 'node:crypto';
import { Ingestor } from '../../../shared/ingest/ingestor.ts';
import { localLimits } from '../../../shared/limits.ts';
import { dataFolder, prepareDataFolder } from '../../../shared/local/data-folder.ts';
import { FolderStore } from '../../../shared/local/folder-store.ts';
import { silentMonitor as monitor } from '../../../shared/monitor.ts';
import { StreamRegistry } from '../../../shared/streams/stream-registry.ts';
import { Tables } from '../../../shared/table/tables.ts';
import { DuckDbRewriter } from '../../../shared/upkeep/duckdb-rewriter.ts';
import { createUpkeep } from '../../../shared/upkeep/upkeep.ts';
import { createWriter } from '../../../shared/writer/writer.ts';
import type { Capture } from './grow.ts';

/** Ingests and writes with the server's own parts, and then compacts once, as `POST .../compact` does. */
export async function loadLakelet(dataDir: string, captures: Capture[]) {
  const folder = dataFolder(dataDir);
  await prepareDataFolder(folder);
  const store = new FolderStore(folder);
  const tables = new Tables(store);
  const write = createWriter({ store, tables, monitor });
  const waiting: Uint8Array[] = [];
  const queue = { send: async (payload: Uint8Array) => void waiting.push(payload.slice()) };
  const ingestor = new Ingestor({ streams: new StreamRegistry(store), queue, monitor });

  async function deliver() {
    const messages = waiting.splice(0).map((payload, id) => ({ id: `${id}`, read: async () => payload }));
    const [failure] = await write(messages);
    if (failure) throw failure.error;
  }

  for (const { signal, copies, requestsOf } of captures) {
    for (const copy of copies) {
      for (const body of requestsOf(copy))
        await ingestor.acceptOtlp({ signal, stream: signal, encoding: 'protobuf', body });
      if (waiting.reduce((sum, { length }) => sum + length, 0) >= localLimits.maxDeliveryBytes)
        await deliver();
    }
    await deliver();
  }

  const rewriter = new DuckDbRewriter({ store, scratchFolder: folder.scratch, memoryBytes: 2 ** 30 });
  const upkeep = createUpkeep({ store, tables, monitor, rewriter });
  for (const { signal: stream } of captures) {
    const job = {
      formatVersion: 1,
      kind: 'compact',
      id: randomUUID(),
      stream,
      requestedAt: Date.now(),
    } as const;
    await upkeep.run(job, new AbortController().signal);
  }
}

import { FolderQueue } from '../../shared/local/folder-queue.ts';
import { FolderStore } from '../../shared/local/folder-store.ts';
import { silentMonitor } from '../../shared/monitor.ts';
import { queueContract } from '../support/contracts/queue.ts';
import { storeContract } from '../support/contracts/store.ts';
import { MemoryStore } from '../support/memory-store.ts';
import { preparedFolder } from './folders.ts';

storeContract('FolderStore', async () => new FolderStore(await preparedFolder()));

storeContract('MemoryStore', async () => new MemoryStore());

queueContract('FolderQueue', async () => {
  const queue = await FolderQueue.open(await preparedFolder(), silentMonitor, { gatherMs: 5, maxRetryMs: 5 });
  return { queue, consume: (consumer) => queue.consume(consumer), close: () => queue.close() };
});

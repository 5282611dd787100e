import type { DataFolder } from '../../shared/local/data-folder.ts';
import type { FolderConsumer } from '../../shared/local/folder-queue.ts';
import { spaceOutMajorCollections } from '../../shared/local/heap-growth.ts';
import type { RecordLocation } from '../../shared/local/queue-record.ts';
import type { Monitor } from '../../shared/monitor.ts';
import { SupervisedThread } from './supervised-thread.ts';
import { receiveError, type SentError } from './thread-messages.ts';

/** Only where the batches lie crosses between threads. The writer reads them itself. */
export type WriterInput = readonly { readonly id: string; readonly location: RecordLocation }[];
export type WriterOutput = readonly { readonly id: string; readonly error: SentError }[];

/** Resolves once the thread has loaded, so that the first rows do not wait for that. */
export async function startWriterThread(folder: DataFolder, monitor: Monitor): Promise<FolderConsumer> {
  // Batches pass through both the writer's thread and the one that acknowledges them.
  spaceOutMajorCollections();
  const entry = new URL('./writer.js', import.meta.url);
  const thread = new SupervisedThread<WriterInput, WriterOutput>('writer', entry, folder, monitor);
  await thread.call([]);
  return async (deliveries) => {
    const failures = await thread.call(deliveries.map(({ id, location }) => ({ id, location })));
    return failures.map(({ id, error }) => ({ id, error: receiveError(error) }));
  };
}

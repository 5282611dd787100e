import { workerData } from 'node:worker_threads';
import { FolderStore } from '../../shared/local/folder-store.ts';
import { readPayload } from '../../shared/local/queue-record.ts';
import { Tables } from '../../shared/table/tables.ts';
import { createWriter } from '../../shared/writer/writer.ts';
import { answerCalls } from '../server/answer-calls.ts';
import { consoleMonitor } from '../server/console-monitor.ts';
import { sendError } from '../server/thread-messages.ts';
import type { WriterInput, WriterOutput } from '../server/writer-thread.ts';

const monitor = consoleMonitor();
const store = new FolderStore(workerData);
const write = createWriter({ store, tables: new Tables(store, { monitor }), monitor });

answerCalls<WriterInput, WriterOutput>(async (batches) => {
  const failures = await write(
    batches.map(({ id, location }) => ({ id, read: () => readPayload(location) })),
  );
  return failures.map(({ id, error }) => ({ id, error: sendError(error) }));
});

import { totalmem } from 'node:os';
import { workerData } from 'node:worker_threads';
import type { DataFolder } from '../../shared/local/data-folder.ts';
import { FolderStore } from '../../shared/local/folder-store.ts';
import { Tables } from '../../shared/table/tables.ts';
import { DuckDbRewriter } from '../../shared/upkeep/duckdb-rewriter.ts';
import { createUpkeep } from '../../shared/upkeep/upkeep.ts';
import { answerCalls } from '../server/answer-calls.ts';
import { consoleMonitor } from '../server/console-monitor.ts';
import type { UpkeepInput, UpkeepOutput } from '../server/upkeep-thread.ts';

const folder: DataFolder = workerData;
const monitor = consoleMonitor();
const store = new FolderStore(folder);
const memoryBytes = Math.min(2 ** 30, totalmem() / 4);
const rewriter = new DuckDbRewriter({ store, scratchFolder: folder.scratch, memoryBytes });
const upkeep = createUpkeep({ store, tables: new Tables(store, { monitor }), monitor, rewriter });

answerCalls<UpkeepInput, UpkeepOutput>(async (input, signal) => {
  if (input !== 'scheduled') return upkeep.run(input, signal);
  await upkeep.runAll(signal);
  return undefined;
});

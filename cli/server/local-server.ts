import { setTimeout } from 'node:timers/promises';
import { createRouter } from '../../functions/http/router.ts';
import { apiRoutes } from '../../functions/routes/api-routes.ts';
import { ingestRoutes } from '../../functions/routes/ingest-routes.ts';
import { uiRoutes } from '../../functions/routes/ui.ts';
import { AuditLog } from '../../shared/audit/audit-log.ts';
import { ApiKeys } from '../../shared/auth/api-keys.ts';
import { adminKeyAccess, openAccess } from '../../shared/auth/authenticator.ts';
import { withKeysAndTokens } from '../../shared/auth/credentials.ts';
import { localLimits } from '../../shared/limits.ts';
import { type DataFolder, dataFolder, prepareDataFolder } from '../../shared/local/data-folder.ts';
import { type FolderLock, lockFolder } from '../../shared/local/folder-lock.ts';
import { FolderQueue } from '../../shared/local/folder-queue.ts';
import { FolderStore } from '../../shared/local/folder-store.ts';
import type { Monitor } from '../../shared/monitor.ts';
import { DuckDbEngine } from '../../shared/query/duckdb-engine.ts';
import { createQueryService } from '../../shared/query/query-service.ts';
import { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { Tables } from '../../shared/table/tables.ts';
import { accessSettingsFor } from './admin-key.ts';
import { uiFolder } from './built-ui.ts';
import { runDemoThread } from './demo-thread.ts';
import { openPorts, type PortSettings } from './ports.ts';
import { folderFailure } from './start-failures.ts';
import { UpkeepThread } from './upkeep-thread.ts';
import { startWriterThread } from './writer-thread.ts';

export interface ServerSettings extends PortSettings {
  readonly dataDir: string;
  readonly demo: boolean;
}

export interface LocalServer {
  readonly url: string;
  /** Undefined when gRPC is off, or its port was taken. */
  readonly grpcUrl: string | undefined;
  /** Absolute. */
  readonly dataDir: string;
  /** Resolves to the number of batches that could not be written, and stay in the queue. */
  stop(): Promise<number>;
}

/**
 * Puts together on one machine what a deployment spreads over its functions. This thread answers
 * requests and owns the queue; the writer, upkeep and the demo each have another.
 */
export async function startLocalServer(settings: ServerSettings, monitor: Monitor): Promise<LocalServer> {
  const { key } = settings;
  const access = accessSettingsFor(key, process.env);
  const folder = dataFolder(settings.dataDir);
  const { lock, queue } = await takeFolder(folder, monitor);
  const writer = await startWriterThread(folder, monitor);

  const store = new FolderStore(folder);
  const streams = new StreamRegistry(store);
  const keys = new ApiKeys(store);
  const tables = new Tables(store, { monitor });
  const engine = new DuckDbEngine({ store, scratchFolder: folder.scratch });
  const queries = createQueryService({ store, streams, tables, engines: [engine] });
  const stopping = new AbortController();
  const upkeep = new UpkeepThread(folder, monitor, stopping.signal);
  const routes = [
    ...ingestRoutes({ streams, queue, monitor }),
    ...apiRoutes({ store, streams, keys, tables, queries, queue, monitor, submit: (job) => upkeep.run(job) }),
    ...uiRoutes({ folder: uiFolder, isOpen: key === undefined, jwt: access.jwt, monitor }),
  ];
  const owner = key === undefined ? openAccess : adminKeyAccess(async () => key);
  const auditLog = new AuditLog({ streams, queue, monitor });
  const router = createRouter(routes, withKeysAndTokens(owner, keys, access), monitor, auditLog);

  const ports = await openPorts(router, settings, monitor).catch(async (error: unknown) => {
    await lock.release();
    throw error;
  });
  const { url, grpcUrl } = ports;
  queue.consume(writer);
  const background = Promise.all([
    upkeep.runOnSchedule(),
    settings.demo && runDemoThread({ url, key }, monitor, stopping.signal),
  ]);

  return {
    url,
    grpcUrl,
    dataDir: folder.root,
    async stop() {
      stopping.abort();
      await ports.close();
      const [left] = await Promise.all([queue.close(), queries.close()]);
      await Promise.race([background, setTimeout(localLimits.stopGraceMs)]);
      await lock.release();
      return left;
    },
  };
}

async function takeFolder(
  folder: DataFolder,
  monitor: Monitor,
): Promise<{ lock: FolderLock; queue: FolderQueue }> {
  try {
    const lock = await lockFolder(folder);
    await prepareDataFolder(folder);
    return { lock, queue: await FolderQueue.open(folder, monitor) };
  } catch (error) {
    throw folderFailure(folder, error);
  }
}

import { statfs } from 'node:fs/promises';
import { join } from 'node:path';
import { AthenaClient } from '@aws-sdk/client-athena';
import { createRouter } from '../../functions/http/router.ts';
import { uiRoutes } from '../../functions/routes/ui.ts';
import { ApiKeys } from '../../shared/auth/api-keys.ts';
import { adminKeyAccess, openAccess } from '../../shared/auth/authenticator.ts';
import { withKeysAndTokens } from '../../shared/auth/credentials.ts';
import { AthenaEngine } from '../../shared/aws/athena-engine.ts';
import { clientConfig } from '../../shared/aws/client-config.ts';
import { S3Store } from '../../shared/aws/s3-store.ts';
import { messageOf } from '../../shared/errors.ts';
import { HotTier, type HotTierOptions } from '../../shared/hot-tier/hot-tier.ts';
import { hotTierLimits, localLimits } from '../../shared/limits.ts';
import {
  type DataFolder,
  dataFolder,
  localFolderName,
  prepareDataFolder,
} from '../../shared/local/data-folder.ts';
import { lockFolder } from '../../shared/local/folder-lock.ts';
import type { Monitor } from '../../shared/monitor.ts';
import { DuckDbEngine } from '../../shared/query/duckdb-engine.ts';
import { createQueryService } from '../../shared/query/query-service.ts';
import { within } from '../../shared/query/within.ts';
import { prefixes } from '../../shared/store/layout.ts';
import { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { Tables } from '../../shared/table/tables.ts';
import { CommandError } from '../command-error.ts';
import { accessSettingsFor } from './admin-key.ts';
import { uiFolder } from './built-ui.ts';
import { openPorts, type PortSettings } from './ports.ts';
import { readOnlyRoutes } from './read-only-routes.ts';
import { repeat } from './repeat.ts';
import { folderFailure } from './start-failures.ts';

export interface BucketSettings {
  readonly name: string;
  /** With none, every query runs on DuckDB. */
  readonly athena?: { readonly database: string; readonly workGroup: string };
  readonly hotTier: Pick<HotTierOptions, 'sizeBytes' | 'chunkBytes' | 'concurrency' | 'latestMinutes'>;
}

export interface QueryNode {
  readonly url: string;
  readonly cacheFolder: string;
  stop(): Promise<void>;
}

/** Answers queries over a deployment's bucket from a cache on this machine. It changes no table, stream or key. */
export async function startQueryNode(
  bucket: BucketSettings,
  settings: PortSettings & { readonly dataDir: string },
  monitor: Monitor,
): Promise<QueryNode> {
  const { key } = settings;
  const access = accessSettingsFor(key, process.env);
  const store = await openBucket(bucket.name);
  const lake = { store, streams: new StreamRegistry(store), tables: new Tables(store, { monitor }) };
  const folder = dataFolder(settings.dataDir);
  const lock = await lockFolder(folder).catch((error: unknown) => {
    throw folderFailure(folder, error);
  });
  try {
    const hotTier = await openHotTier(folder, { ...lake, ...bucket.hotTier, monitor });
    const scratch = { scratchFolder: folder.scratch };
    const duckDb = new DuckDbEngine({ store, hotTier, ...scratch });
    const athena =
      bucket.athena && new AthenaEngine({ client: new AthenaClient(clientConfig()), ...bucket.athena });
    const queries = createQueryService({ ...lake, hotTier, engines: athena ? [duckDb, athena] : [duckDb] });
    const keys = new ApiKeys(store, { isShared: true });
    const routes = [
      ...readOnlyRoutes({ ...lake, keys, queries, hotTier, scratch, monitor }),
      ...uiRoutes({ folder: uiFolder, isOpen: key === undefined, jwt: access.jwt, monitor }),
    ];
    const owner = key === undefined ? openAccess : adminKeyAccess(async () => key);
    const router = createRouter(routes, withKeysAndTokens(owner, keys, access), monitor);
    const ports = await openPorts(router, settings, monitor);

    const stopping = new AbortController();
    const syncing = repeat(
      () => hotTier.sync(stopping.signal),
      hotTierLimits.prefetchIntervalMs,
      stopping.signal,
      (error) => monitor.warn('The hot tier could not list the streams', { error }),
    );
    return {
      url: ports.url,
      cacheFolder: hotTier.files.folder,
      async stop() {
        stopping.abort();
        await ports.close();
        await within(Promise.all([queries.close(), syncing]), localLimits.stopGraceMs);
        await lock.release();
      },
    };
  } catch (error) {
    await lock.release();
    throw error;
  }
}

/** Finds a wrong name, region or credential now, and not in the first query. */
async function openBucket(name: string): Promise<S3Store> {
  const store = new S3Store(name);
  try {
    await store.list(prefixes.streams)[Symbol.asyncIterator]().next();
    return store;
  } catch (error) {
    const reason = messageOf((error instanceof Error && error.cause) || error);
    const message = `Cannot read s3://${name}: ${reason.replace(/\.$/, '')}. Check the name, AWS_REGION and the credentials.`;
    throw new CommandError(message, { cause: error });
  }
}

async function openHotTier(folder: DataFolder, options: Omit<HotTierOptions, 'folder'>): Promise<HotTier> {
  let hotTier: HotTier;
  try {
    await prepareDataFolder(folder);
    hotTier = new HotTier({
      ...options,
      folder: join(folder.root, localFolderName, 'hot-tier'),
      syncs: true,
    });
  } catch (error) {
    throw folderFailure(folder, error);
  }
  const { bavail, bsize } = await statfs(folder.root);
  const room = bavail * bsize + hotTier.files.usage.bytes;
  if (options.sizeBytes <= room) return hotTier;
  throw new CommandError(
    `A hot tier of ${options.sizeBytes} bytes does not fit in ${folder.root}, which has room for ${room}. Choose a smaller --hot-tier-size, or another --data-dir.`,
  );
}

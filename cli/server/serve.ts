import { anyOrigin } from '../../functions/http/origins.ts';
import { CommandError } from '../command-error.ts';
import { batches } from '../wording.ts';
import { adminKeyFor } from './admin-key.ts';
import { consoleMonitor } from './console-monitor.ts';
import { greeting, nodeGreeting } from './greeting.ts';
import { type ServerSettings, startLocalServer } from './local-server.ts';
import type { PortSettings } from './ports.ts';
import type { BucketSettings } from './query-node.ts';
import { stopRequested } from './stop-signal.ts';

export interface ServeOptions extends Omit<PortSettings, 'key'> {
  readonly dataDir: string;
  readonly demo?: boolean;
  /** Makes it a query node. */
  readonly bucket?: BucketSettings;
}

/** `lakelet serve`: runs a server until Ctrl-C or SIGTERM, then ends the process. */
export async function serve({ demo = false, bucket, ...options }: ServeOptions): Promise<never> {
  const key = adminKeyFor(options.host, process.env.LAKELET_ADMIN_KEY);
  if (key === undefined && options.corsOrigins?.includes(anyOrigin)) {
    throw new CommandError(
      '--cors-origin "*" needs a key, or any site that you visit could write here. Name the origins, or set LAKELET_ADMIN_KEY.',
    );
  }
  const stopping = stopRequested();
  if (bucket) await serveBucket(bucket, { ...options, key, grpc: undefined }, stopping);
  else await serveFolder({ ...options, key, demo }, stopping);
  // Upkeep that outlasted its grace would keep the process alive. It is safe to cut off anywhere.
  process.exit(0);
}

async function serveFolder(settings: ServerSettings, stopping: Promise<unknown>): Promise<void> {
  const { key, grpc, demo } = settings;
  const server = await startLocalServer(settings, consoleMonitor());
  console.log(greeting({ ...server, grpcPort: grpc?.port, needsKey: key !== undefined, demo }));

  await stopping;
  console.log('\nStopping once what was accepted is written. Ctrl-C again stops at once.');
  const left = await server.stop();
  console.log(
    left === 0 ? 'Stopped.' : `Stopped, with ${batches(left)} kept in the queue for the next start.`,
  );
}

async function serveBucket(
  bucket: BucketSettings,
  settings: Omit<ServerSettings, 'demo'>,
  stopping: Promise<unknown>,
): Promise<void> {
  // Only a query node pays for loading the AWS SDK.
  const { startQueryNode } = await import('./query-node.ts');
  const node = await startQueryNode(bucket, settings, consoleMonitor());
  console.log(nodeGreeting(node, bucket, settings.key !== undefined));

  await stopping;
  await node.stop();
  console.log('\nStopped.');
}

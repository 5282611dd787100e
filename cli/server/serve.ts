import { anyOrigin } from '../../functions/http/origins.ts';
import { CommandError } from '../command-error.ts';
import { batches } from '../wording.ts';
import { adminKeyFor } from './admin-key.ts';
import { consoleMonitor } from './console-monitor.ts';
import { greeting } from './greeting.ts';
import { startLocalServer } from './local-server.ts';
import type { PortSettings } from './ports.ts';
import { stopRequested } from './stop-signal.ts';

export interface ServeOptions extends Omit<PortSettings, 'key'> {
  readonly dataDir: string;
  readonly demo?: boolean;
}

/** `lakelet serve`: runs a server until Ctrl-C or SIGTERM, then ends the process. */
export async function serve({ demo = false, ...options }: ServeOptions): Promise<never> {
  const key = adminKeyFor(options.host, process.env.LAKELET_ADMIN_KEY);
  if (key === undefined && options.corsOrigins?.includes(anyOrigin)) {
    throw new CommandError(
      '--cors-origin "*" needs a key, or any site that you visit could write here. Name the origins, or set LAKELET_ADMIN_KEY.',
    );
  }
  const stopping = stopRequested();
  const server = await startLocalServer({ ...options, key, demo }, consoleMonitor());
  console.log(greeting({ ...server, grpcPort: options.grpc?.port, needsKey: key !== undefined, demo }));

  await stopping;
  console.log('\nStopping once what was accepted is written. Ctrl-C again stops at once.');
  const left = await server.stop();
  console.log(
    left === 0 ? 'Stopped.' : `Stopped, with ${batches(left)} kept in the queue for the next start.`,
  );
  // Upkeep that outlasted its grace would keep the process alive. It is safe to cut off anywhere.
  process.exit(0);
}

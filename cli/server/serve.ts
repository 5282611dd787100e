import { batches } from '../wording.ts';
import { adminKeyFor } from './admin-key.ts';
import { consoleMonitor } from './console-monitor.ts';
import { greeting } from './greeting.ts';
import { startLocalServer } from './local-server.ts';
import { stopRequested } from './stop-signal.ts';

export interface ServeOptions {
  readonly host: string;
  readonly port: number;
  readonly dataDir: string;
  readonly demo?: boolean;
}

/** `lakelet serve`: runs a server until Ctrl-C or SIGTERM, then ends the process. */
export async function serve({ host, port, dataDir, demo = false }: ServeOptions): Promise<never> {
  const key = adminKeyFor(host, process.env.LAKELET_ADMIN_KEY);
  const stopping = stopRequested();
  const server = await startLocalServer({ host, port, dataDir, key, demo }, consoleMonitor());
  console.log(greeting({ url: server.url, dataDir: server.dataDir, needsKey: key !== undefined, demo }));

  await stopping;
  console.log('\nStopping once what was accepted is written. Ctrl-C again stops at once.');
  const left = await server.stop();
  console.log(
    left === 0 ? 'Stopped.' : `Stopped, with ${batches(left)} kept in the queue for the next start.`,
  );
  // Upkeep that outlasted its grace would keep the process alive. It is safe to cut off anywhere.
  process.exit(0);
}

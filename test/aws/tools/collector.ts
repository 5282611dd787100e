import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cached } from './cache.ts';
import { freePort, Program, run } from './processes.ts';

const source = fileURLToPath(new URL('../collector', import.meta.url));
const exampleConfig = fileURLToPath(new URL('../../../clients/collector/config.yaml', import.meta.url));

/** Builds the Collector and returns its path. */
export async function installCollector(): Promise<string> {
  const pins = await Promise.all(['go.mod', 'main.go'].map((file) => readFile(join(source, file), 'utf8')));
  const folder = await cached('collector', pins, async (target) => {
    // Without optimisation or debug information, since the build takes far longer than the run.
    const options = ['-buildvcs=false', '-gcflags=all=-N -l -dwarf=false', '-ldflags=-s -w'];
    await run('go', ['build', ...options, '-o', join(target, 'otelcol'), '.'], {
      cwd: source,
      env: { ...process.env, CGO_ENABLED: '0', GOTOOLCHAIN: 'local' },
    });
  });
  return join(folder, 'otelcol');
}

/** Starts a Collector with the example configuration. `stop` lets it empty its queue first. */
export async function startCollector(binary: string, endpoint: string, key: string) {
  const address = `127.0.0.1:${await freePort()}`;
  const args = ['--config', exampleConfig, '--set', 'service.telemetry.metrics.level=none'];
  const program = new Program(binary, args, {
    env: {
      LAKELET_ENDPOINT: endpoint,
      LAKELET_KEY: key,
      COLLECTOR_HTTP_ADDRESS: address,
      COLLECTOR_GRPC_ADDRESS: `127.0.0.1:${await freePort()}`,
    },
  });
  await program.printed('Everything is ready');
  return { url: `http://${address}`, log: () => program.output, stop: () => program.stop() };
}

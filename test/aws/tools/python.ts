import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cached } from './cache.ts';
import { freePort, Program, run } from './processes.ts';

const requirements = fileURLToPath(new URL('../requirements.txt', import.meta.url));

/** Returns the `bin` folder of an environment with moto, deltalake and cfn-lint. */
export async function installPython(): Promise<string> {
  const pins = [await readFile(requirements, 'utf8'), await run('python3', ['--version'])];
  const folder = await cached('python', pins, async (target) => {
    await run('python3', ['-m', 'venv', target]);
    const options = ['--quiet', '--no-compile', '--disable-pip-version-check'];
    await run(join(target, 'bin/pip'), ['install', ...options, '--requirement', requirements]);
  });
  return join(folder, 'bin');
}

/** Starts S3, SQS, Glue and Secrets Manager, and returns their one address. */
export async function startMoto(pythonBin: string): Promise<string> {
  const port = await freePort();
  // Smaller objects stay in memory, and larger ones go to temporary files.
  const env = { ...process.env, MOTO_S3_DEFAULT_KEY_BUFFER_SIZE: String(64 * 2 ** 20) };
  const moto = new Program(join(pythonBin, 'moto_server'), ['-H', '127.0.0.1', '-p', String(port)], { env });
  await moto.printed('Running on');
  return `http://127.0.0.1:${port}`;
}

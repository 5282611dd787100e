import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const running = new Set<ChildProcess>();

/** A child process that `stopAll` will end, with the tail of what it printed. */
export class Program {
  readonly exited: Promise<number | null>;
  output = '';
  readonly #child: ChildProcess;

  constructor(
    readonly command: string,
    args: readonly string[],
    options: SpawnOptions = {},
  ) {
    this.#child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
    running.add(this.#child);
    for (const stream of [this.#child.stdout, this.#child.stderr]) {
      stream?.setEncoding('utf8').on('data', (text: string) => {
        this.output = (this.output + text).slice(-20_000);
      });
    }
    this.exited = new Promise<number | null>((resolve) => {
      this.#child.on('close', resolve).on('error', (error: NodeJS.ErrnoException) => {
        this.output +=
          error.code === 'ENOENT' ? `${command} is not installed, or not on PATH.` : error.message;
        resolve(null);
      });
    }).finally(() => running.delete(this.#child));
  }

  /** Waits for the program to print `text`. */
  async printed(text: string, timeoutMs = 180_000): Promise<void> {
    const deadline = Date.now() + timeoutMs;
    while (!this.output.includes(text)) {
      if (!running.has(this.#child) || Date.now() > deadline) {
        throw new Error(`${this.command} did not print "${text}":\n${this.output}`);
      }
      await sleep(50);
    }
  }

  async stop(signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    this.#child.kill(signal);
    await this.exited;
  }
}

/** Runs a program to its end and returns what it printed. Throws unless it succeeds. */
export async function run(command: string, args: readonly string[], options?: SpawnOptions): Promise<string> {
  const program = new Program(command, args, options);
  if ((await program.exited) === 0) return program.output;
  throw new Error(`\`${[command, ...args].join(' ')}\` failed:\n${program.output}`);
}

export function stopAll(): void {
  for (const child of running) child.kill('SIGKILL');
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

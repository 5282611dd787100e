import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const running = new Set<Program>();

/** A child process that `stopAll` will end. When it is `detached`, whatever it starts ends with it. */
export class Program {
  readonly exited: Promise<number | null>;
  /** The tail of what it printed. */
  output = '';
  readonly #child: ChildProcess;

  constructor(
    readonly command: string,
    args: readonly string[],
    readonly options: SpawnOptions = {},
  ) {
    this.#child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
    running.add(this);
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
    }).finally(() => {
      if (options.detached) this.kill('SIGKILL');
      running.delete(this);
    });
  }

  /** Waits for the program to print `text`. */
  async printed(text: string, timeoutMs = 180_000): Promise<void> {
    const deadline = Date.now() + timeoutMs;
    while (!this.output.includes(text)) {
      if (!running.has(this) || Date.now() > deadline) {
        throw new Error(`${this.command} did not print "${text}":\n${this.output}`);
      }
      await sleep(50);
    }
  }

  kill(signal: NodeJS.Signals): void {
    const { pid } = this.#child;
    try {
      if (pid && running.has(this)) process.kill(this.options.detached ? -pid : pid, signal);
    } catch {
      // It has ended already.
    }
  }

  /** Asks it to end, and waits until it has. */
  async stop(): Promise<void> {
    this.kill('SIGTERM');
    await this.exited;
  }
}

/** Runs a program to its end and returns what it printed. Throws unless it succeeds. */
export async function run(command: string, args: readonly string[], options?: SpawnOptions): Promise<string> {
  const program = new Program(command, args, { ...options, detached: true });
  if ((await program.exited) === 0) return program.output;
  throw new Error(`\`${[command, ...args].join(' ')}\` failed:\n${program.output}`);
}

export function stopAll(): void {
  for (const program of running) program.kill('SIGKILL');
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

import { spawn } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const lakeletPath = fileURLToPath(new URL('../../dist/cli/lakelet.cjs', import.meta.url));

type Environment = Record<string, string | undefined>;

export interface ServerOptions {
  env?: Environment;
  /** Kept when the server ends. With none, a temporary folder is made, and removed at the end. */
  dataDir?: string;
  /** More flags for `lakelet serve`. */
  args?: string[];
  /** A command that runs its arguments in the same process, such as `prlimit`. */
  through?: string[];
}

export type TestServer = Awaited<ReturnType<typeof startServer>>;

const running = new Set<() => void>();
process.on('exit', () => {
  for (const kill of running) kill();
});

/** Starts the built `lakelet` command, with none of the caller's own Lakelet settings. */
export function spawnLakelet(args: string[], env: Environment = {}, through: string[] = []) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('LAKELET_'));
  const [command, ...rest] = [...through, process.execPath, lakeletPath, ...args];
  const child = spawn(command, rest, {
    env: { ...Object.fromEntries(inherited), ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const kill = () => child.kill('SIGKILL');
  running.add(kill);
  const ended = new Promise<{ status: number | null; signal: string | null; stdout: string; stderr: string }>(
    (resolve, reject) => {
      child.on('error', reject).on('close', (status, signal) => {
        running.delete(kill);
        resolve({ status, signal, ...output });
      });
    },
  );
  return { child, output, ended };
}

/** Runs `lakelet` to its end. */
export function runLakelet(args: string[], env: Environment = {}) {
  return spawnLakelet(args, env).ended;
}

/** Polls until `check` returns something truthy. A check that throws is tried again too. */
export async function eventually<T>(check: () => T | Promise<T>, what: string, timeoutMs = 60_000) {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    let cause: unknown;
    try {
      const value = await check();
      if (value) return value;
    } catch (error) {
      cause = error;
    }
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}. ${cause ?? ''}`, { cause });
    await setTimeout(50);
  }
}

/** Runs `lakelet serve` on a free loopback port, and resolves when it is ready. */
export async function startServer({ env = {}, dataDir, args = [], through }: ServerOptions = {}) {
  const folder = dataDir ?? (await mkdtemp(join(tmpdir(), 'lakelet-test-')));
  const grpc = args.some((flag) => flag.includes('grpc')) ? [] : ['--grpc-port', '0'];
  const flags = ['--port', '0', '--data-dir', folder, ...grpc, ...args];
  const { child, output, ended } = spawnLakelet(['serve', ...flags], env, through);
  const gone = ended.finally(() => dataDir ?? rm(folder, { recursive: true, force: true }));

  const port = await new Promise<number>((resolve, reject) => {
    child.stdout.on('data', () => {
      const match = /listening on http:\S+:(\d+)\n/.exec(output.stdout);
      if (match) resolve(Number(match[1]));
    });
    gone.then(({ stderr }) => reject(new Error(`The server did not start: ${stderr}`)), reject);
  });
  const url = `http://127.0.0.1:${port}`;
  const keyHeader = env.LAKELET_ADMIN_KEY ? { authorization: `Bearer ${env.LAKELET_ADMIN_KEY}` } : {};

  /** `fetch` of a path, with the admin key if the server has one. */
  function request(path: string, init: RequestInit & { headers?: Record<string, string> } = {}) {
    return fetch(url + path, { ...init, headers: { ...keyHeader, ...init.headers } });
  }

  function post(path: string, body: unknown, headers: Record<string, string> = {}) {
    const json = { 'content-type': 'application/json', ...headers };
    return request(path, { method: 'POST', headers: json, body: JSON.stringify(body) });
  }

  /** The API's answer (`columns`, `rows`, ...), and `records`: each row as an object. Throws on an error. */
  async function query(sql: string, fields: Record<string, unknown> = {}) {
    let response = await post('/api/v1/query', { sql, ...fields });
    while (response.status === 202) response = await request(`/api/v1/query/${(await response.json()).id}`);
    if (response.status !== 200)
      throw new Error(`${response.status} for ${sql}: ${await response.text()} ${output.stderr}`);
    const answer = await response.json();
    const records = answer.rows.map((row) =>
      Object.fromEntries(answer.columns.map(({ name }, i) => [name, row[i]])),
    );
    return { ...answer, records };
  }

  async function pipeline() {
    return (await request('/api/v1/pipeline')).json();
  }

  function end(signal: NodeJS.Signals) {
    child.kill(signal);
    return gone;
  }

  return {
    url,
    port,
    dataDir: folder,
    child,
    /** What it has printed so far. */
    output,
    /** Resolves, with the exit status and output, when the process has ended. */
    ended: gone,
    request,
    post,
    query,
    pipeline,
    /** Waits until a stream has at least `count` rows. */
    async waitForRows(stream: string, count: number, timeoutMs?: number) {
      const hasThem = async () => {
        const [[found]] = (await query(`SELECT count(*) FROM "${stream}"`)).rows;
        if (found < count) throw new Error(`It has ${found}. ${output.stderr}`);
        return true;
      };
      await eventually(hasThem, `${count} rows in ${stream}`, timeoutMs);
    },
    /** Waits until every accepted batch is committed or a dead letter. */
    async drained(timeoutMs?: number) {
      await eventually(async () => (await pipeline()).waiting === 0, 'the queue to empty', timeoutMs);
    },
    stop: () => end('SIGTERM'),
    kill: () => end('SIGKILL'),
  };
}

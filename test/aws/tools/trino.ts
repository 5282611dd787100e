import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { cached } from './cache.ts';
import { freePort, Program, run } from './processes.ts';

const artifact = 'io.trino:trino-server:476:tar.gz';
const javaVersion = 25;

/** Returns the folder of a Trino server that has only the Delta Lake plugin. */
export function installTrino(): Promise<string> {
  return cached('trino', [artifact], async (target) => {
    const copy = 'org.apache.maven.plugins:maven-dependency-plugin:2.8:copy';
    const options = [`-Dartifact=${artifact}`, `-DoutputDirectory=${target}`, '-Dmdep.stripVersion'];
    await run('mvn', ['--batch-mode', '--quiet', copy, ...options], { cwd: target });
    // Plugins share jars through hard links, so one cannot be unpacked without the others.
    await run('tar', ['-xzf', 'trino-server.tar.gz', '--strip-components=1'], { cwd: target });
    const plugins = (await readdir(join(target, 'plugin'))).filter((name) => name !== 'delta-lake');
    const unused = ['trino-server.tar.gz', ...plugins.map((name) => join('plugin', name))];
    await Promise.all(unused.map((path) => rm(join(target, path), { recursive: true })));
  });
}

export async function findJava(): Promise<string> {
  const parents = ['/usr/lib/jvm', '/usr/java', '/opt/java', join(homedir(), '.sdkman/candidates/java')];
  const homes = process.env.JAVA_HOME ? [process.env.JAVA_HOME] : [];
  for (const parent of parents.filter((path) => existsSync(path))) {
    homes.push(...(await readdir(parent)).map((name) => join(parent, name)));
  }
  for (const home of homes) {
    const release = await readFile(join(home, 'release'), 'utf8').catch(() => '');
    if (Number(/^JAVA_VERSION="(\d+)/m.exec(release)?.[1]) === javaVersion) return join(home, 'bin/java');
  }
  throw new Error(
    `Trino needs Java ${javaVersion}, which is not in ${parents.join(', ')}. Set JAVA_HOME to it.`,
  );
}

/** Starts Trino with no catalog, keeping its files in `folder`, and returns its address. */
export async function startTrino(java: string, home: string, folder: string): Promise<string> {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const config = {
    'node.environment': 'replica',
    'node.id': 'replica',
    'node.bind-ip': '127.0.0.1',
    'node.internal-address': '127.0.0.1',
    'http-server.http.port': port,
    'http-server.log.enabled': false,
    'discovery.uri': url,
    'plugin.dir': join(home, 'plugin'),
    'catalog.management': 'dynamic',
    'catalog.store': 'memory',
    'web-ui.enabled': false,
    'task.concurrency': 2,
    // Athena allows 10. Trino plans every level, and at 10 one recursive join takes it most of a minute.
    'max-recursion-depth': 5,
  };
  await mkdir(folder, { recursive: true });
  const lines = Object.entries(config).map(([name, value]) => `${name}=${value}\n`);
  await writeFile(join(folder, 'config.properties'), lines.join(''));
  const args = [
    '-Xmx3G',
    '-XX:+UseG1GC',
    // The optimising compiler would compete with the tests for the processor, and never pay it back.
    '-XX:TieredStopAtLevel=1',
    '-XX:ReservedCodeCacheSize=256M',
    '--enable-native-access=ALL-UNNAMED',
    '--sun-misc-unsafe-memory-access=allow',
    '-Duser.timezone=UTC',
    `-Djava.io.tmpdir=${folder}`,
    '-Dconfig=config.properties',
    ...['-cp', join(home, 'lib/*'), 'io.trino.server.TrinoServer'],
  ];
  const env = { AWS_EC2_METADATA_DISABLED: 'true', LANG: 'C.UTF-8' };
  await new Program(java, args, { cwd: folder, env }).printed('SERVER STARTED');
  return url;
}

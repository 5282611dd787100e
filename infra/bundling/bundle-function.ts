import { execFileSync } from 'node:child_process';
import { copyFileSync, cpSync } from 'node:fs';
import { basename, join } from 'node:path';
import { buildSync } from 'esbuild';
import { bindingName, type Cpu, duckDbBinding } from './duckdb-binding.ts';
import { projectRoot } from './project-root.ts';

/** An entry point in `functions/lambda`. */
export type FunctionName = 'ingest' | 'writer' | 'api' | 'maintenance' | 'tail';

/** What the CommonJS packages in an ES module bundle expect to find. */
const commonJsGlobals = [
  "import { createRequire as createBundleRequire } from 'node:module';",
  'const require = createBundleRequire(import.meta.url);',
  'const __dirname = import.meta.dirname;',
].join('\n');

const zstdLoader = 'node_modules/@bokuweb/zstd-wasm/dist/common/index.node.js';
const zstdWasm = 'node_modules/@bokuweb/zstd-wasm/dist/common/zstd.wasm';
const duckDbLoader = 'node_modules/@duckdb/node-bindings/duckdb.js';
const uiRoutes = 'functions/routes/ui.ts';

/** Writes all that a function needs into `folder`, with its handler in `index.mjs`. */
export function bundleFunction(name: FunctionName, cpu: Cpu, folder: string): void {
  const { metafile } = buildSync({
    absWorkingDir: projectRoot,
    entryPoints: { index: `functions/lambda/${name}.ts` },
    outdir: folder,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    // No `splitting`: a CommonJS package that is imported on demand would lose its named exports.
    format: 'esm',
    platform: 'node',
    target: 'es2023',
    // The AWS SDK's ES modules shed their unused commands; its CommonJS build cannot.
    mainFields: ['module', 'main'],
    external: ['@duckdb/node-bindings-*'],
    banner: { js: commonJsGlobals },
    metafile: true,
    logLevel: 'error',
  });
  const uses = (module: string): boolean =>
    Object.keys(metafile.inputs).some((path) => path.endsWith(module));
  if (uses(zstdLoader)) copyFileSync(join(projectRoot, zstdWasm), join(folder, basename(zstdWasm)));
  if (uses(uiRoutes)) cpSync(builtUi(), join(folder, 'web'), { recursive: true });
  if (uses(duckDbLoader)) {
    const binding = duckDbBinding(cpu, { timeoutMs: 300_000 });
    cpSync(binding, join(folder, 'node_modules', bindingName(cpu)), { recursive: true, dereference: true });
  }
}

/** Builds it if its sources have changed: in another process, since CDK cannot wait for a promise. */
function builtUi(): string {
  execFileSync(process.execPath, ['--import', 'tsx', 'scripts/build.ts'], { cwd: projectRoot });
  return join(projectRoot, 'dist/web');
}

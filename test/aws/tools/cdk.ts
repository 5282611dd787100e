import { readFile } from 'node:fs/promises';
import { assemblyOf, type Variant, variants } from '../parts.ts';
import { run } from './processes.ts';

/**
 * Synthesises every variant into `folder`. The app is run as `cdk synth` runs it, but without that command,
 * which asks AWS's STS whose account the credentials at hand are.
 */
export async function synthesise(folder: string): Promise<void> {
  const { app, context } = JSON.parse(await readFile('cdk.json', 'utf8'));
  for (const [variant, settings] of Object.entries(variants)) {
    const CDK_OUTDIR = assemblyOf({ folder }, variant as Variant);
    const CDK_CONTEXT_JSON = JSON.stringify({ ...context, ...settings });
    await run('sh', ['-c', app], { env: { ...process.env, CDK_OUTDIR, CDK_CONTEXT_JSON } });
  }
}

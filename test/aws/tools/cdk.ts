import { assemblyOf, type Variant, variants } from '../parts.ts';
import { run } from './processes.ts';

/** Synthesises every variant into `folder`, with the command that users run. */
export async function synthesise(folder: string): Promise<void> {
  for (const [variant, context] of Object.entries(variants)) {
    const settings = Object.entries(context).flatMap(([name, value]) => ['--context', `${name}=${value}`]);
    const output = assemblyOf({ folder }, variant as Variant);
    await run('node_modules/.bin/cdk', ['synth', '--quiet', '--no-lookups', '--output', output, ...settings]);
  }
}

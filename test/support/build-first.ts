import { buildCli } from '../../scripts/build-cli.ts';

/** Tests run the `lakelet` command as users do, from `dist/`. */
export default async function setup() {
  await buildCli();
}

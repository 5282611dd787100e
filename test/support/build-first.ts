import { buildCli } from '../../scripts/build-cli.ts';
import { buildWeb } from '../../scripts/build-web.ts';

/** Tests run the `lakelet` command as users do, from `dist/`. */
export default async function setup() {
  await Promise.all([buildCli(), buildWeb()]);
}

import { buildCli } from './build-cli.ts';
import { buildWeb } from './build-web.ts';

await Promise.all([buildCli(), buildWeb()]);

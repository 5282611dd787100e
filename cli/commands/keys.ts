import { Command, InvalidArgumentError, Option } from 'commander';
import { roles } from '../../shared/auth/roles.ts';
import { endpointOption } from '../endpoint-option.ts';
import type { CreateOptions, KeysOptions } from '../keys.ts';

const timeHelp = 'a time such as 2027-01-31T12:00:00Z, or a span from now such as 90d';

export function keysCommand(): Command {
  const keys = new Command('keys').description("make, list, expire and revoke API keys, with an admin's key");
  const subcommand = (usage: string, description: string): Command =>
    keys
      .command(usage)
      .description(description)
      .addOption(endpointOption())
      .option('--json', "print the API's answer, for scripts");
  const load = (): Promise<typeof import('../keys.ts')> => import('../keys.ts');

  subcommand('create <name>', 'make a key and print it, this once')
    .addOption(new Option('--role <role>', 'what it may do').choices(roles).makeOptionMandatory())
    .option('--stream <names>', 'limit it to these streams; repeat the flag, or use commas', addStreams)
    .option('--expires <time>', timeHelp)
    .option('--requests-per-minute <number>', 'its own rate limit', parseCount)
    .action(async (name: string, options: CreateOptions) => (await load()).createKey(name, options));
  subcommand('list', 'show every key, without its secret').action(async (options: KeysOptions) =>
    (await load()).listKeys(options),
  );
  subcommand('expire <id>', 'end a key now or later, and keep it in the list')
    .option('--at <time>', `${timeHelp}, or "never"`, 'now')
    .action(async (id: string, options: KeysOptions & { at: string }) =>
      (await load()).expireKey(id, options),
    );
  subcommand('revoke <id>', 'end a key now and for good').action(async (id: string, options: KeysOptions) =>
    (await load()).revokeKey(id, options),
  );
  return keys;
}

function addStreams(list: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...list.split(',').map((name) => name.trim())];
}

function parseCount(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a whole number.');
}

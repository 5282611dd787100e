import { Command, Option } from 'commander';
import { endpointOption } from '../endpoint-option.ts';
import type { TailOptions } from '../tail/print-tail.ts';

const examples = `
Examples:
  lakelet tail
  lakelet tail logs:checkout --search 'level>=warn'
  lakelet tail --stream my-events
  lakelet tail traces alerts --format json`;

export function tailCommand(): Command {
  return new Command('tail')
    .description('print logs, spans or alerts as they are stored')
    .argument('[channels...]', 'logs, traces or alerts; or one of logs:SERVICE, traces:MODEL, alerts:MODEL', [
      'logs',
    ])
    .addOption(endpointOption())
    .option('--stream <name>', 'a stream other than logs, traces or lakelet_alerts')
    .option('-q, --search <text>', 'only rows that match this search')
    .option('--cursor <cursor>', 'go on after the message that had this cursor')
    .option('--no-follow', 'end when there is nothing more to read; use it with --cursor')
    .addOption(new Option('-f, --format <format>', 'how to print').choices(['text', 'json']).default('text'))
    .addHelpText('after', examples)
    .action(async (channels: string[], options: TailOptions) => {
      const { printTail } = await import('../tail/print-tail.ts');
      await printTail(channels, options);
    });
}

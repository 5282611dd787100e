import { Command, Option } from 'commander';
import { endpointOption } from '../endpoint-option.ts';
import type { ExportOptions } from '../export/run-export.ts';

const examples = `
Examples:
  lakelet export --stream orders > orders.jsonl
  lakelet export --stream traces --start-time 7d --output traces.jsonl.gz
  lakelet export --stream logs --format json --start-time 1h | jq .body`;

export function exportCommand(): Command {
  return new Command('export')
    .description("write a stream's rows as JSON lines or OTLP")
    .requiredOption('-s, --stream <name>', 'the stream to read')
    .addOption(endpointOption())
    .addOption(
      new Option('-f, --format <format>', 'json for a stream of JSON events, else otlp, by default').choices([
        'json',
        'otlp',
        'protobuf',
      ]),
    )
    .option('-o, --output <file>', 'write to this file, gzipped if it ends in .gz (default: standard output)')
    .option('--start-time <time>', 'rows from this time on: RFC 3339, an epoch number, or 15m, now-1h')
    .option('--end-time <time>', 'rows before this time')
    .addHelpText('after', examples)
    .action(async (options: ExportOptions) => {
      const { runExport } = await import('../export/run-export.ts');
      await runExport(options);
    });
}

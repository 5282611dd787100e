import { Command, InvalidArgumentError, Option } from 'commander';
import { signals } from '../../shared/table/built-in-columns.ts';
import { endpointOption } from '../endpoint-option.ts';
import { dateOrders, decimalMarks, formats, type ImportOptions } from '../import/options.ts';

const examples = `
After an interruption, run the same command again: it resumes, with no duplicates.

Examples:
  lakelet import app-*.jsonl.gz --stream app --time-field timestamp
  lakelet import sales.csv --stream sales --time-field Date --date-order dmy --time-zone Europe/Berlin
  journalctl -o short-iso | lakelet import - --stream journal --time-field time`;

export function importCommand(): Command {
  return new Command('import')
    .description('send JSON, CSV, log or OTLP files to a stream')
    .argument('[files...]', 'plain, gzip or zstd; without any, or with "-", standard input')
    .requiredOption('-s, --stream <name>', 'the stream to write to, which is created if need be')
    .addOption(endpointOption())
    .addOption(new Option('-f, --format <format>', 'in place of what the content shows').choices(formats))
    .option('--encoding <name>', 'of a file that is not UTF-8 or UTF-16, such as windows-1252')
    .option('--skip-invalid', 'leave out the records that cannot be read, and name them')
    .option('--dry-run', 'print the events as they would be sent, and send nothing')
    .optionsGroup('Time:')
    .option('--time-field <name>', 'date rows by this field, however old; without it, by their arrival')
    .addOption(new Option('--date-order <order>', 'for dates such as 01/02/2024').choices(dateOrders))
    .option('--time-zone <zone>', 'for times that name none, such as Europe/Berlin (default: UTC)', checkZone)
    .optionsGroup('CSV:')
    .option('--delimiter <character>', 'between fields, or "tab"', parseDelimiter)
    .option('--no-quotes', 'read a quote as a character like any other')
    .option('--header-line <number>', 'the line that names the columns', parseLine)
    .addOption(
      new Option('--columns <names>', 'names for a file with no header, as a,b,c')
        .argParser(parseList)
        .conflicts('headerLine'),
    )
    .addOption(new Option('--decimal <mark>', 'for numbers such as 1.234').choices(decimalMarks))
    .option('--text <columns>', 'columns to keep as text though they look like numbers, as a,b', parseList)
    .option('--short-rows', 'take a row that lacks its last fields')
    .addOption(new Option('--totals <choice>', 'for a last row that holds totals').choices(['skip', 'keep']))
    .optionsGroup('OTLP:')
    .addOption(new Option('--signal <signal>', 'the one to take from a file of several').choices(signals))
    .optionsGroup('Repeating:')
    .option('--again <label>', 'import files that were imported before; the same label resumes')
    .addOption(
      new Option('--in-doubt <choice>', 'for a request that was cut off over 29 days ago').choices([
        'send',
        'skip',
      ]),
    )
    .addHelpText('after', examples)
    .action(async (files: string[], options: ImportOptions) => {
      const { runImport } = await import('../import/run-import.ts');
      await runImport(files, options);
    });
}

function checkZone(zone: string): string {
  try {
    return new Intl.DateTimeFormat('en', { timeZone: zone }).resolvedOptions().timeZone;
  } catch {
    throw new InvalidArgumentError('Give a name such as Europe/Berlin, America/New_York or UTC.');
  }
}

function parseDelimiter(text: string): string {
  if (text === 'tab' || text === '\\t') return '\t';
  if (/^[^"\r\n]$/u.test(text)) return text;
  throw new InvalidArgumentError('Give one character, or "tab".');
}

function parseLine(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a line number, from 1.');
}

function parseList(text: string): string[] {
  return text.split(',').map((name) => name.trim());
}

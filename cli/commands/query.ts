import { Command, InvalidArgumentError, Option } from 'commander';
import { queryLimits } from '../../shared/limits.ts';
import { engineNames } from '../../shared/query/query-engine.ts';
import { endpointOption } from '../endpoint-option.ts';
import type { QueryOptions } from '../output/print-query.ts';

const examples = `
Examples:
  lakelet query "SELECT service_name, count(*) FROM traces GROUP BY 1" --start-time 1h
  lakelet query "SELECT body FROM logs WHERE service_name = ?" --params '["checkout"]'
  lakelet query --format csv < report.sql > report.csv`;

export function queryCommand(): Command {
  return new Command('query')
    .description('run a SELECT and print its rows')
    .argument('[sql]', 'the query; without it, or with "-", it is read from standard input')
    .addOption(endpointOption())
    .addOption(
      new Option('-f, --format <format>', 'how to print').choices(['table', 'json', 'csv']).default('table'),
    )
    .option('--start-time <time>', 'read rows from this time on: RFC 3339, an epoch number, or 15m, now-1h')
    .option('--end-time <time>', 'read rows before this time')
    .option('--limit <rows>', `the most rows to print (default: ${queryLimits.defaultRows})`, parseLimit)
    .option('--params <json>', 'a JSON list of values for ?, or an object of values for :name', checkJson)
    .addOption(new Option('--engine <engine>', "in place of the server's choice").choices(engineNames))
    .addHelpText('after', examples)
    .action(async (sql: string | undefined, options: QueryOptions) => {
      const { printQuery } = await import('../output/print-query.ts');
      await printQuery(sql, options);
    });
}

function parseLimit(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= queryLimits.maxRows) return Number(text);
  throw new InvalidArgumentError(`Give a whole number from 0 to ${queryLimits.maxRows}.`);
}

function checkJson(text: string): string {
  try {
    JSON.parse(text);
    return text;
  } catch {
    throw new InvalidArgumentError(`Give JSON, such as '["checkout", 500]' or '{"service": "checkout"}'.`);
  }
}

import { Command } from 'commander';
import { endpointOption } from '../endpoint-option.ts';

export function statusCommand(): Command {
  return new Command('status')
    .description('show how far the writer is behind, and any dead letters')
    .addOption(endpointOption())
    .option('--json', "print the API's answer, for scripts")
    .action(async (options: { endpoint: string; json?: true }) => {
      const { printStatus } = await import('../pipeline.ts');
      await printStatus(options);
    });
}

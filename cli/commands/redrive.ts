import { Command } from 'commander';
import { endpointOption } from '../endpoint-option.ts';

export function redriveCommand(): Command {
  return new Command('redrive')
    .description('put dead letters back in the queue; rows already written are not written again')
    .addOption(endpointOption())
    .action(async (options: { endpoint: string }) => {
      const { redrive } = await import('../pipeline.ts');
      await redrive(options);
    });
}

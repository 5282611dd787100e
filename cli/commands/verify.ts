import { Command } from 'commander';
import { endpointOption } from '../endpoint-option.ts';
import type { VerifyOptions } from '../verify/verify.ts';

export function verifyCommand(): Command {
  return new Command('verify')
    .description('check a new deployment from outside, by writing and reading a few rows')
    .addOption(endpointOption())
    .option('--stream <name>', 'the scratch stream, which keeps its rows for later runs', 'lakelet_verify')
    .option('--quick', 'leave out the checkpoint, which takes some minutes of commits on AWS')
    .action(async (options: VerifyOptions) => {
      const { verify } = await import('../verify/verify.ts');
      await verify(options);
    });
}

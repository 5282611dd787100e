import { Command, InvalidArgumentError } from 'commander';
import { usualVolumes, usualWorkload } from '../../shared/cost/assumptions.ts';
import type { Workload } from '../../shared/cost/usage.ts';
import { upkeepLimits } from '../../shared/limits.ts';

interface CostOptions extends Omit<Workload, 'gbPerDay'> {
  readonly gbPerDay?: readonly number[];
  readonly json?: true;
}

/** A larger request's batch may pass through S3, which the estimate leaves out. */
const MAX_REQUEST_KB = 3000;

const caveat =
  'An estimate at us-east-1 list prices, with no free tier. Nothing was measured on AWS: see docs/cost.md.';

const examples = `
Examples:
  lakelet cost --gb-per-day 50
  lakelet cost --gb-per-day 1 5 --batch-window-seconds 60 --request-kb 200`;

export function costCommand(): Command {
  const { streams, retentionDays, queriesPerDay, batchWindowSeconds } = usualWorkload;
  const volume = between(0, 1_000_000);
  return new Command('cost')
    .description('estimate the monthly bill of a deployment, beside that of CloudWatch Logs')
    .option(
      '--gb-per-day <gb...>',
      `OTLP protobuf before compression; 0 is idle (default: ${usualVolumes.join(' ')})`,
      (text, earlier: number[] = []) => [...earlier, volume(text)],
    )
    .option(
      '--request-kb <kb>',
      'the size of a request, likewise (default: as one Collector batches them)',
      between(2, MAX_REQUEST_KB),
    )
    .option(
      '--streams <count>',
      'streams that share the traffic',
      between(1, 10_000, 'whole number'),
      streams,
    )
    .option('--retention-days <days>', 'how long rows stay', between(1, upkeepLimits.maxDays), retentionDays)
    .option('--queries-per-day <count>', 'Athena queries of an hour of data', between(0, 1e7), queriesPerDay)
    .option(
      '--batch-window-seconds <seconds>',
      "the stack's setting of that name",
      between(1, 300, 'whole number'),
      batchWindowSeconds,
    )
    .option('--json', 'print unrounded figures, for scripts')
    .addHelpText('after', examples)
    .action(async ({ gbPerDay: volumes = usualVolumes, json, ...workload }: CostOptions) => {
      const { billOf } = await import('../../shared/cost/bill.ts');
      const { billTable } = await import('../../shared/cost/bill-table.ts');
      const { measured } = await import('../../shared/cost/measured.ts');
      const bills = volumes.map((gbPerDay) => billOf({ ...workload, gbPerDay }, measured));
      console.log(json ? JSON.stringify({ bills }, undefined, 2) : `${billTable(bills)}\n\n${caveat}`);
    });
}

function between(
  min: number,
  max: number,
  kind: 'number' | 'whole number' = 'number',
): (text: string) => number {
  const form = kind === 'number' ? /^(\d+\.?\d*|\.\d+)$/ : /^\d+$/;
  return (text) => {
    if (form.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Give a ${kind} from ${min} to ${max}.`);
  };
}

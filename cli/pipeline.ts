import { z } from 'zod';
import { ApiClient } from './api-client.ts';
import { batches } from './wording.ts';

const statusSchema = z.looseObject({
  waiting: z.number(),
  oldest_age_ms: z.number().nullable(),
  dead_letters: z.number(),
});
const redriveSchema = z.object({ redriven: z.number(), complete: z.boolean() });

export async function printStatus(options: { endpoint: string; json?: true }): Promise<void> {
  const client = ApiClient.fromOptions(options);
  const status = await client.json('GET', '/api/v1/pipeline', statusSchema);
  if (options.json) return console.log(JSON.stringify(status));
  const advice = status.dead_letters > 0 ? ' (the log says why; "lakelet redrive" tries them again)' : '';
  console.log(`Endpoint      ${client.endpoint}
Waiting       ${batches(status.waiting)}
Lag           ${describeLag(status)}
Dead letters  ${status.dead_letters}${advice}`);
}

export async function redrive(options: { endpoint: string }): Promise<void> {
  const client = ApiClient.fromOptions(options);
  const { redriven, complete } = await client.json('POST', '/api/v1/pipeline/redrive', redriveSchema);
  if (complete && redriven === 0) return console.log('There are no dead letters.');
  const advice = complete
    ? '"lakelet status" shows how they fare.'
    : 'Time ran out: run this again for the rest.';
  console.log(`Put ${batches(redriven)} back in the queue. ${advice}`);
}

function describeLag({ waiting, oldest_age_ms: ageMs }: z.infer<typeof statusSchema>): string {
  if (waiting === 0) return 'none';
  if (ageMs === null) return 'not known yet';
  if (ageMs < 120_000) return `${(ageMs / 1000).toFixed(1)} s`;
  return ageMs < 7_200_000 ? `${Math.round(ageMs / 60_000)} min` : `${(ageMs / 3_600_000).toFixed(1)} h`;
}

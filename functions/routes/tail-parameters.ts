import * as z from 'zod';
import { logqlLimits } from '../../shared/limits.ts';
import { channelList, subscriptionFields } from '../live/commands.ts';
import { lokiRangeSchema } from './loki-query-parameters.ts';

export const tailQuerySchema = z.strictObject({
  channel: channelList.describe(
    'Such as `logs:*`, `logs:SERVICE`, `traces:MODEL` or `alerts:*`. It may repeat.',
  ),
  ...subscriptionFields,
  follow: z
    .boolean()
    .default(true)
    .describe('With false, the answer ends when there is nothing more to read.'),
});

export const lokiTailSchema = lokiRangeSchema.pick({ query: true, start: true }).extend({
  limit: z
    .int()
    .min(0)
    .max(logqlLimits.maxLines)
    .default(logqlLimits.defaultLines)
    .describe('Earlier lines to send first.'),
});

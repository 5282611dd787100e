import * as z from 'zod';
import { policiesSchema } from '../../shared/policies/policy.ts';
import { compactCountsSchema, deleteCountsSchema } from '../../shared/upkeep/job.ts';
import { deleteSchema } from '../routes/upkeep.ts';
import { retentionSchema, STREAM_PATH, settingsSchema } from '../routes/upkeep-settings.ts';
import { errorSchema, type Subject } from './operation.ts';

const job = z.object({
  id: z.string(),
  kind: z.enum(['compact', 'delete']),
  stream: z.string(),
  status: z.enum(['queued', 'running', 'succeeded', 'failed']),
  error: errorSchema.shape.error.optional(),
});
const compaction = job.extend(compactCountsSchema.shape).meta({ id: 'Compaction' });
const deletion = job.extend(deleteCountsSchema.shape).meta({ id: 'Deletion' });

const settings = { 200: settingsSchema.required().meta({ id: 'StreamSettings' }) };
const retention = {
  200: z.array(z.object({ description: z.string(), action: z.literal('delete'), duration: z.string() })),
};
const policies = { 200: policiesSchema.meta({ id: 'Policies' }) };

export const upkeepSubject: Subject = {
  name: 'Upkeep',
  description: "A stream's retention and policies, compaction, and the deletion of rows.",
  operations: {
    [`GET ${STREAM_PATH}/settings`]: {
      id: 'getSettings',
      summary: "A stream's settings",
      responses: settings,
    },
    [`PUT ${STREAM_PATH}/settings`]: {
      id: 'updateSettings',
      summary: "Change a stream's settings",
      description: 'A field that is left out stays as it is, and null gives it its default.',
      body: settingsSchema,
      responses: settings,
    },
    [`GET ${STREAM_PATH}/retention`]: {
      id: 'getRetention',
      summary: "A stream's retention",
      responses: retention,
    },
    [`PUT ${STREAM_PATH}/retention`]: {
      id: 'setRetention',
      summary: "Set a stream's retention",
      body: retentionSchema,
      responses: retention,
    },
    [`GET ${STREAM_PATH}/policies`]: {
      id: 'getPolicies',
      summary: "A stream's PII and sampling policies",
      responses: policies,
    },
    [`PUT ${STREAM_PATH}/policies`]: {
      id: 'setPolicies',
      summary: "Replace a stream's policies",
      body: policiesSchema,
      responses: policies,
    },
    [`DELETE ${STREAM_PATH}/policies`]: {
      id: 'deletePolicies',
      summary: "Remove a stream's policies",
      responses: policies,
    },
    [`POST ${STREAM_PATH}/compact`]: {
      id: 'compactStream',
      summary: 'Compact a stream now',
      responses: { 200: compaction, 202: job },
    },
    [`POST ${STREAM_PATH}/delete`]: {
      id: 'deleteRows',
      summary: 'Delete the rows that meet a condition',
      body: deleteSchema,
      responses: { 200: deletion, 202: job },
    },
    'GET /api/v1/jobs/{id}': {
      id: 'getJob',
      summary: 'Follow a job that was answered with 202',
      responses: { 200: z.union([compaction, deletion]) },
    },
  },
};

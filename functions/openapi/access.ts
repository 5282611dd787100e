import * as z from 'zod';
import { roles } from '../../shared/auth/roles.ts';
import { timeSchema } from '../../shared/explore/schemas.ts';
import { changesSchema, newKeySchema } from '../routes/keys.ts';
import type { Subject } from './operation.ts';

const grant = {
  id: z.string(),
  role: z.enum(roles),
  streams: z.array(z.string()).nullable().describe('Null for all.'),
  requests_per_minute: z.int().nullable(),
  expires_at: timeSchema.nullable(),
};

const keySchema = z
  .object({
    ...grant,
    name: z.string(),
    created_at: timeSchema,
    created_by: z.string(),
    status: z.enum(['active', 'expired', 'revoked']),
  })
  .meta({ id: 'ApiKey' });

export const accessSubject: Subject = {
  name: 'Access',
  description: 'API keys, and what a caller may do.',
  operations: {
    'GET /api/v1/me': {
      id: 'getCaller',
      summary: "What the caller's key or token gives it",
      responses: {
        200: z
          .object({
            ...grant,
            name: z.string().nullable(),
            permissions: z.array(z.string()),
            unlimited_admin: z.boolean(),
          })
          .meta({ id: 'Caller' }),
      },
    },
    'GET /api/v1/keys': {
      id: 'listKeys',
      summary: 'List the keys',
      responses: { 200: z.object({ keys: z.array(keySchema) }) },
    },
    'POST /api/v1/keys': {
      id: 'createKey',
      summary: 'Make a key',
      body: newKeySchema,
      responses: {
        200: keySchema.extend({
          key: z.string().describe('Shown only this once.'),
          warning: z.string().optional(),
        }),
      },
    },
    'PUT /api/v1/keys/{key}': {
      id: 'updateKey',
      summary: "Change a key's name, expiry or rate",
      description: '`key` is its id. A field that is left out stays as it is, and null clears it.',
      body: changesSchema,
      responses: { 200: keySchema },
    },
    'DELETE /api/v1/keys/{key}': {
      id: 'revokeKey',
      summary: 'Revoke a key',
      description: '`key` is its id.',
      responses: { 200: keySchema },
    },
  },
};

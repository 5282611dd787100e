import * as z from 'zod';
import type { Subject } from './operation.ts';

export const serverSubject: Subject = {
  name: 'Server',
  description: 'Health, and the state of the queue.',
  operations: {
    'GET /api/v1/liveness': {
      id: 'getLiveness',
      summary: 'Whether the server runs',
      isPublic: true,
      responses: { 200: z.object({ status: z.literal('alive') }) },
    },
    'GET /api/v1/readiness': {
      id: 'getReadiness',
      summary: 'Whether the server takes requests',
      isPublic: true,
      responses: { 200: z.object({ status: z.literal('ready') }) },
    },
    'GET /api/v1/about': {
      id: 'getAbout',
      summary: 'The version, and the kind of store',
      responses: {
        200: z.object({
          name: z.string(),
          version: z.string(),
          license: z.string(),
          mode: z.string(),
          store: z.object({ type: z.string() }),
          updateAvailable: z.boolean(),
        }),
      },
    },
    'GET /api/v1/openapi.json': {
      id: 'getOpenApi',
      summary: 'This document',
      responses: { 200: z.looseObject({ openapi: z.string() }) },
    },
    'GET /api/v1/pipeline': {
      id: 'getPipeline',
      summary: 'How far the writer is behind',
      responses: {
        200: z.object({ waiting: z.int(), oldest_age_ms: z.number().nullable(), dead_letters: z.int() }),
      },
    },
    'POST /api/v1/pipeline/redrive': {
      id: 'redrive',
      summary: 'Queue the dead letters again',
      responses: {
        200: z.object({ redriven: z.int(), complete: z.boolean().describe('If not, call it again.') }),
      },
    },
  },
};

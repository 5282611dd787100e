import * as z from 'zod';
import { dashboardSchema, deletionSchema, savedQuerySchema } from '../../shared/saved/saved-schemas.ts';
import { dashboardBodies, queryBodies } from '../routes/saved.ts';
import type { Subject } from './operation.ts';

const deleted = z.object({ id: z.string(), status: z.literal('deleted') });

export const savedSubject: Subject = {
  name: 'Dashboards',
  description: 'Saved queries and dashboards. A client runs their queries itself, with its own key.',
  operations: {
    'GET /api/v1/saved-queries': {
      id: 'listSavedQueries',
      summary: 'The saved queries that the caller may see, by name',
      responses: { 200: z.object({ queries: z.array(savedQuerySchema) }) },
    },
    'POST /api/v1/saved-queries': {
      id: 'createSavedQuery',
      summary: 'Save a query',
      body: queryBodies.create,
      responses: { 200: savedQuerySchema },
    },
    'GET /api/v1/saved-queries/{id}': {
      id: 'getSavedQuery',
      summary: 'One saved query',
      responses: { 200: savedQuerySchema },
    },
    'PUT /api/v1/saved-queries/{id}': {
      id: 'replaceSavedQuery',
      summary: 'Replace a saved query, unless someone else has changed it',
      body: queryBodies.replace,
      responses: { 200: savedQuerySchema },
    },
    'DELETE /api/v1/saved-queries/{id}': {
      id: 'deleteSavedQuery',
      summary: 'Delete a saved query',
      query: deletionSchema,
      responses: { 200: deleted },
    },
    'GET /api/v1/dashboards': {
      id: 'listDashboards',
      summary: 'The dashboards that the caller may see, by name',
      responses: { 200: z.object({ dashboards: z.array(dashboardSchema) }) },
    },
    'POST /api/v1/dashboards': {
      id: 'createDashboard',
      summary: 'Create a dashboard',
      body: dashboardBodies.create,
      responses: { 200: dashboardSchema },
    },
    'GET /api/v1/dashboards/{id}': {
      id: 'getDashboard',
      summary: 'One dashboard',
      responses: { 200: dashboardSchema },
    },
    'PUT /api/v1/dashboards/{id}': {
      id: 'replaceDashboard',
      summary: 'Replace a dashboard, unless someone else has changed it',
      body: dashboardBodies.replace,
      responses: { 200: dashboardSchema },
    },
    'DELETE /api/v1/dashboards/{id}': {
      id: 'deleteDashboard',
      summary: 'Delete a dashboard',
      query: deletionSchema,
      responses: { 200: deleted },
    },
  },
};

import * as z from 'zod';
import { streamedQuerySchema } from '../routes/stream-query.ts';
import { lokiTailSchema, tailQuerySchema } from '../routes/tail-parameters.ts';
import type { Subject } from './operation.ts';

const events = { 'text/event-stream': z.string() };
const resuming = z.object({
  'Last-Event-ID': z.string().optional().describe('Go on after the event that had this id.'),
});

export const liveSubject: Subject = {
  name: 'Live',
  description: 'Rows as they are committed, and answers as they are read.',
  operations: {
    'GET /api/v1/tail': {
      id: 'tail',
      summary: 'Follow logs, spans or alerts as they are committed',
      description:
        'The data of each event is `{type, payload, timestamp, cursor}`, where `type` is `log`, `trace`, `alert`, `subscribed`, `heartbeat` or `error`. Behind API Gateway an answer ends within seconds: ask again with its last id.',
      query: tailQuerySchema,
      headers: resuming,
      responses: { 200: events },
    },
    'GET /api/v1/tail/info': {
      id: 'getTailInfo',
      summary: 'Find the address of the WebSocket',
      responses: { 200: z.object({ websocket_url: z.string() }) },
    },
    'GET /loki/api/v1/tail': {
      id: 'lokiTail',
      summary: "Follow a LogQL query over Loki's WebSocket, on a local server",
      query: lokiTailSchema,
      responses: { 101: null },
      failure: { 'text/plain': z.string() },
    },
    'POST /api/v1/query/stream': {
      id: 'streamQuery',
      summary: 'Run a SELECT, and get its rows in time order as files are read',
      description:
        'The data of each event is `{type, payload}`, where `type` is `columns`, `rows`, `done` or `error`. When an answer ends without `done` or `error`, send the request again with its last id.',
      headers: resuming,
      body: streamedQuerySchema,
      responses: { 200: events },
    },
  },
};

import { setTimeout } from 'node:timers/promises';
import { z } from 'zod';
import { messageOf } from '../../shared/errors.ts';
import type { Monitor } from '../../shared/monitor.ts';
import { type ApiClient, ApiError } from '../api-client.ts';
import { saveDemoDashboard } from './dashboard.ts';
import { BadRelease } from './incident.ts';
import { demoNamespace } from './otlp-json.ts';
import { shop } from './shop.ts';
import { Simulation } from './simulation.ts';

const historyMs = 62 * 60_000;
/** How long the incident has been going when the demo starts. */
const incidentAgeMs = 20 * 60_000;
/** The most time that one round of requests covers. */
const maxStepMs = 5 * 60_000;
const tickMs = 2000;
/** Longer than any made-up trace, so that none ends in the future. */
const delayMs = 2000;

/** Sends recent history and then live telemetry, as any client would, until `signal` aborts. */
export async function feedDemo(client: ApiClient, monitor: Monitor, signal: AbortSignal): Promise<void> {
  await saveDemoDashboard(client, signal);
  let sentMs = Math.max(Date.now() - historyMs, await endOfEarlierDemo(client, signal));
  const simulation = new Simulation([shop(new BadRelease(Date.now() - incidentAgeMs))], sentMs);
  while (!signal.aborted) {
    const nowMs = Date.now() - delayMs;
    sentMs = Math.min(nowMs, sentMs + maxStepMs);
    for (const request of simulation.playUntil(sentMs)) {
      await client.request('POST', `/v1/${request.signal}`, { json: request.body, signal }).then(
        (response) => response.arrayBuffer(),
        (error: unknown) =>
          signal.aborted || monitor.warn('The demo could not send', { reason: messageOf(error) }),
      );
    }
    if (sentMs === nowMs) await setTimeout(tickMs, undefined, { signal });
  }
}

/** Where a demo in this data folder left off, so that its history is not sent twice. 0 if there was none. */
async function endOfEarlierDemo(client: ApiClient, signal: AbortSignal): Promise<number> {
  const sql = `SELECT max(p_timestamp) FROM traces WHERE resource_service_namespace = '${demoNamespace}'`;
  const json = { sql, start_time: new Date(Date.now() - historyMs).toISOString() };
  const answerSchema = z.object({ rows: z.tuple([z.tuple([z.string().nullable()])]) });
  try {
    const { rows } = await client.json('POST', '/api/v1/query', answerSchema, { json, signal });
    return rows[0][0] === null ? 0 : Date.parse(rows[0][0]) + 1;
  } catch (error) {
    // The stream, or that column, does not exist yet.
    if (error instanceof ApiError && error.status < 500) return 0;
    throw error;
  }
}

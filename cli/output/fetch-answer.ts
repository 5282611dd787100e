import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { messageOf } from '../../shared/errors.ts';
import { type ApiClient, ApiError } from '../api-client.ts';
import { CommandError } from '../command-error.ts';
import { printable } from '../printable.ts';

export interface FetchedAnswer {
  readonly headers: Headers;
  readonly text: string;
}

const PATH = '/api/v1/query';
/** A deployment cannot see a client leave, so we ask for an id to cancel by after one second. */
const firstHeaders = { 'content-type': 'application/json', prefer: 'wait=1' };
/** How long that id may take to come after Ctrl-C, and how long cancelling may take. */
const GRACE_MS = 5000;
const RETRY_PAUSES_MS = [250, 1000, 3000];

/** Sends a query, and polls until it is answered. Undefined after Ctrl-C, which cancels the query. */
export async function fetchAnswer(client: ApiClient, body: string): Promise<FetchedAnswer | undefined> {
  const interrupted = new AbortController();
  const graceOver = new AbortController();
  const interrupt = (): void => {
    interrupted.abort();
    setTimeout(() => graceOver.abort(), GRACE_MS).unref();
  };
  // Once only, so that a second Ctrl-C ends the process at once.
  process.once('SIGINT', interrupt);
  let runningPath: string | undefined;
  try {
    let response = await client.request('POST', PATH, {
      body,
      headers: firstHeaders,
      signal: graceOver.signal,
    });
    while (response.status === 202) {
      const id = z.object({ id: z.uuid() }).safeParse(await response.json().catch(() => undefined)).data?.id;
      if (!id) throw notLakelet(client);
      runningPath = `${PATH}/${id}`;
      response = await poll(client, runningPath, interrupted.signal);
    }
    if (!response.headers.has('x-lakelet-total-rows')) throw notLakelet(client);
    const text = await readText(response);
    return interrupted.signal.aborted ? undefined : { headers: response.headers, text };
  } catch (error) {
    // Whatever went wrong, nobody will fetch this answer, and on Athena it would be billed.
    const failure = runningPath && (await cancel(client, runningPath));
    if (!interrupted.signal.aborted) throw error;
    console.error(failure ? `warning: the query may still be running. ${printable(failure)}` : 'Cancelled.');
    return undefined;
  } finally {
    process.off('SIGINT', interrupt);
  }
}

/** A long query should not be lost to one dropped connection or throttled call. */
async function poll(client: ApiClient, path: string, signal: AbortSignal): Promise<Response> {
  for (const pauseMs of RETRY_PAUSES_MS) {
    try {
      return await client.request('GET', path, { signal });
    } catch (error) {
      if (error instanceof ApiError && error.status < 500 && error.status !== 429) throw error;
      await sleep(pauseMs, undefined, { signal });
    }
  }
  return client.request('GET', path, { signal });
}

/** Gives the reason when it fails. */
function cancel(client: ApiClient, path: string): Promise<string | undefined> {
  return client
    .request('DELETE', path, { signal: AbortSignal.timeout(GRACE_MS) })
    .then(() => undefined, messageOf);
}

async function readText(response: Response): Promise<string> {
  try {
    return await response.text();
  } catch (cause) {
    throw new CommandError('The connection ended before the whole answer came.', { cause });
  }
}

function notLakelet(client: ApiClient): CommandError {
  return new CommandError(`${client.endpoint} did not answer as Lakelet does. Check --endpoint.`);
}

import { RequestError } from '../../shared/errors.ts';
import { openSource, type SourceServices } from '../../shared/explore/source.ts';
import type { CommitFiles, Feed } from '../../shared/live/commit-reader.ts';
import { Tail } from '../../shared/live/tail.ts';
import type { Entry } from '../../shared/logql/entry.ts';
import { parseLogQuery } from '../../shared/logql/parse.ts';
import { type LogQuery, planScan, WHOLE_ENTRY } from '../../shared/logql/plan-scan.ts';
import { readEntries } from '../../shared/logql/read-entries.ts';
import { streamsJson } from '../../shared/logql/streams-json.ts';
import type { ParameterValue } from '../../shared/sql/compiled-query.ts';
import type { Failure } from '../http/failures.ts';
import { type HttpResponse, socketResponse } from '../http/messages.ts';
import { readQueryString } from '../http/query-string.ts';
import type { RouteContext } from '../http/router.ts';
import { rangeOf } from '../routes/loki-query-parameters.ts';
import { lokiTailSchema } from '../routes/tail-parameters.ts';
import { chosenProtocol } from './browser-keys.ts';
import type { TailHub } from './tail-hub.ts';

/** Has no entry for a row that the pipeline drops. */
interface Line {
  readonly entry?: Entry;
}

/** Loki's tail: the latest lines, and then each new one. It has no cursor, so its clients cannot resume. */
export async function answerLokiTail(
  hub: TailHub,
  services: SourceServices,
  { request, principal, reauthorize }: RouteContext,
): Promise<HttpResponse> {
  const { limit, ...parameters } = readQueryString(request.query, lokiTailSchema);
  const [query, range] = [parseLogQuery(parameters.query), rangeOf(parameters)];
  const stream = request.headers['x-p-stream'] || undefined;
  const tail = new Tail(hub.services, principal, undefined, (_, commit) => linesOf(query, commit));
  await tail.subscribe({ channels: ['logs'], stream });

  return socketResponse({
    protocol: chosenProtocol(request),
    async *talk(_inbox, signal) {
      const source = await openSource(services, { principal, signal }, 'logs', { stream });
      const latest =
        limit > 0 ? await readEntries(source, query, { range, limit, direction: 'backward', signal }) : [];
      // A line that was committed since the subscription may be among them too.
      const sent = new Set(latest.map((entry) => frameOf([entry])));
      yield frameOf(latest.toReversed());
      for await (const { type, payload } of hub.follow(tail, { signal, reauthorize })) {
        if (type === 'error') throw errorOf(payload as Failure);
        const { entry } = payload as Line;
        const frame = frameOf(entry ? [entry] : []);
        if (type === 'heartbeat' || (entry && !sent.delete(frame))) yield frame;
      }
    },
  });
}

function linesOf(query: LogQuery, { stream, schema }: CommitFiles): Feed<Line> {
  const scan = planScan({ signal: stream.signal, schema }, query, WHOLE_ENTRY);
  const params: ParameterValue[] = [];
  return {
    select: scan.select.join(', '),
    where: scan.where((value) => `$${params.push(value)}`),
    params,
    payloads: (rows) => rows.map((row) => ({ entry: scan.entryOf(row) })),
  };
}

function frameOf(entries: readonly Entry[]): string {
  return `{"streams":${streamsJson(entries, false)}}`;
}

function errorOf({ status, code, message }: Failure): RequestError {
  return new RequestError(status, code, message);
}

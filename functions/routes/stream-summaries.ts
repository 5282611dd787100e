import pMap from 'p-map';
import { FormatError } from '../../shared/errors.ts';
import type { Stream } from '../../shared/streams/stream.ts';
import { detailsOf, summaryOf } from '../../shared/streams/stream-summary.ts';
import { visibleStream, visibleStreams } from '../../shared/streams/visible-streams.ts';
import type { Snapshot } from '../../shared/table/snapshot.ts';
import { jsonResponse } from '../http/messages.ts';
import type { Route } from '../http/router.ts';
import type { StreamServices } from './streams.ts';

/** What Parseable's routes tell with several requests for each stream, in one. */
export function streamSummaryRoutes({ streams, tables }: StreamServices): Route[] {
  /** A stream whose table is damaged is still shown, so that it can be deleted. */
  async function snapshotOf(stream: Stream): Promise<Snapshot | undefined> {
    try {
      return await tables.of(stream).refresh();
    } catch (error) {
      if (error instanceof FormatError) return undefined;
      throw error;
    }
  }

  return [
    {
      method: 'GET',
      path: '/api/v1/streams',
      access: 'read',
      async handle({ principal }) {
        const summaries = await pMap(
          await visibleStreams(streams, principal),
          async (stream) => summaryOf(stream, await snapshotOf(stream)),
          { concurrency: 8 },
        );
        return jsonResponse({ streams: summaries });
      },
    },
    {
      method: 'GET',
      path: '/api/v1/streams/{stream}',
      access: 'read',
      async handle({ principal, param }) {
        const stream = await visibleStream(streams, principal, param('stream'));
        return jsonResponse(detailsOf(stream, await snapshotOf(stream)));
      },
    },
  ];
}

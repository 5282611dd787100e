import manifest from '../../package.json' with { type: 'json' };
import { inflateBody } from '../../shared/codec/inflate.ts';
import { queryLimits } from '../../shared/limits.ts';
import { arrowSchema } from '../../shared/parseable/arrow-schema.ts';
import { detectSchema } from '../../shared/parseable/detect-schema.ts';
import { dayStats, streamInfo, streamStats } from '../../shared/parseable/stream-facts.ts';
import type { ObjectStore } from '../../shared/store/object-store.ts';
import type { Stream } from '../../shared/streams/stream.ts';
import type { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { streamSnapshot } from '../../shared/streams/stream-snapshot.ts';
import { visibleNames, visibleStream } from '../../shared/streams/visible-streams.ts';
import type { Snapshot } from '../../shared/table/snapshot.ts';
import type { Tables } from '../../shared/table/tables.ts';
import { type HttpResponse, jsonResponse } from '../http/messages.ts';
import type { Route } from '../http/router.ts';
import { putStream } from './streams-put.ts';

export interface StreamServices {
  readonly store: ObjectStore;
  readonly streams: StreamRegistry;
  readonly tables: Tables;
}

const PATH = '/api/v1/logstream';

/** Streams and the server itself, at Parseable's paths and in its shapes. */
export function streamRoutes({ store, streams, tables }: StreamServices): Route[] {
  function view(
    name: string,
    show: (stream: Stream, table: Snapshot, search: URLSearchParams) => object,
  ): Route {
    return {
      method: 'GET',
      path: `${PATH}/{stream}/${name}`,
      access: 'read',
      async handle({ request, principal, param }) {
        const stream = await visibleStream(streams, principal, param('stream'));
        return jsonResponse(show(stream, await streamSnapshot(tables, stream), request.query));
      },
    };
  }

  return [
    {
      method: 'GET',
      path: PATH,
      access: 'read',
      handle: async ({ principal }) =>
        jsonResponse((await visibleNames(streams, principal)).map((name) => ({ name }))),
    },
    {
      method: 'PUT',
      path: `${PATH}/{stream}`,
      access: 'admin',
      async handle(context) {
        await putStream(streams, context);
        return textResponse('Log stream created');
      },
    },
    {
      method: 'DELETE',
      path: `${PATH}/{stream}`,
      access: 'admin',
      async handle({ principal, param }) {
        const stream = await visibleStream(streams, principal, param('stream'));
        await streams.delete(stream);
        return textResponse(`log stream ${stream.name} deleted`);
      },
    },
    view('schema', ({ settings }, { schema }) => arrowSchema(schema.columns, settings.staticSchema)),
    view('info', streamInfo),
    view('stats', ({ name }, snapshot, search) => {
      const date = search.get('date');
      return date === null ? streamStats(name, snapshot, Date.now()) : dayStats(snapshot, date);
    }),
    {
      method: 'POST',
      path: `${PATH}/schema/detect`,
      access: 'read',
      async handle({ request }) {
        const { maxRequestBytes } = queryLimits;
        const body = await request.readBody(maxRequestBytes);
        return jsonResponse(
          detectSchema(await inflateBody(body, request.headers['content-encoding'], maxRequestBytes)),
        );
      },
    },
    { method: 'GET', path: '/api/v1/about', access: 'read', handle: async () => jsonResponse(about(store)) },
  ];
}

/** Those of Parseable's fields that mean something here. The store's path would tell a viewer too much. */
function about({ localPath }: ObjectStore): object {
  return {
    name: manifest.name,
    version: `v${manifest.version}`,
    license: manifest.license,
    mode: localPath ? 'Standalone' : 'Serverless',
    store: { type: localPath ? 'Local drive' : 'S3 bucket' },
    updateAvailable: false,
  };
}

function textResponse(body: string): HttpResponse {
  return { status: 200, headers: { 'content-type': 'text/plain; charset=utf-8' }, body };
}

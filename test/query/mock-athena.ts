import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { AthenaClient } from '@aws-sdk/client-athena';

interface Script {
  /** Shown one at a time, and the last for ever. Each is a state, or a whole `Status`. */
  states?: (string | object)[];
  columns?: object[];
  rows?: (string | null)[][];
}

/** Athena's wire protocol on loopback. Each query that is started plays the next of `scripts`. */
export async function mockAthena(...scripts: Script[]) {
  const calls = [];
  const queries = new Map();
  const idsByToken = new Map();
  /** Errors to answer with, by operation. `drop` does the work and loses the response. */
  const faults: Record<string, (string | object)[]> = {};
  const hooks = { onCall(_operation: string) {} };

  const operations = {
    StartQueryExecution({ ClientRequestToken, QueryString }) {
      if (!idsByToken.has(ClientRequestToken)) {
        const script = { states: ['SUCCEEDED'], columns: [{ Type: 'bigint' }], rows: [], ...scripts.shift() };
        idsByToken.set(ClientRequestToken, randomUUID());
        queries.set(idsByToken.get(ClientRequestToken), {
          ...script,
          states: [...script.states],
          QueryString,
        });
      }
      return { QueryExecutionId: idsByToken.get(ClientRequestToken) };
    },
    GetQueryExecution({ QueryExecutionId }) {
      const { states, QueryString } = queries.get(QueryExecutionId);
      const state = states.length > 1 ? states.shift() : states[0];
      const Status = typeof state === 'string' ? { State: state } : state;
      const Statistics = { DataScannedInBytes: 12_345, TotalExecutionTimeInMillis: 700 };
      return { QueryExecution: { QueryExecutionId, Query: QueryString, Status, Statistics } };
    },
    GetQueryResults({ QueryExecutionId, MaxResults, NextToken = 0 }) {
      const { columns, rows } = queries.get(QueryExecutionId);
      const all = [columns.map((_, index) => `_col${index}`), ...rows];
      const end = Number(NextToken) + MaxResults;
      const Rows = all
        .slice(Number(NextToken), end)
        .map((row) => ({ Data: row.map((value) => (value === null ? {} : { VarCharValue: value })) }));
      const ResultSet = { Rows, ResultSetMetadata: { ColumnInfo: columns } };
      return { ResultSet, NextToken: end < all.length ? String(end) : undefined };
    },
    StopQueryExecution({ QueryExecutionId }) {
      queries.get(QueryExecutionId).states = ['CANCELLED'];
      return {};
    },
  };

  const server = createServer(async (request, response) => {
    const operation = request.headers['x-amz-target'].split('.')[1];
    const input = await json(request);
    calls.push({ operation, input });
    hooks.onCall(operation);
    const fault = faults[operation]?.shift();
    const isRefused = fault && fault !== 'drop';
    const body = isRefused ? fault : operations[operation](input);
    if (fault === 'drop') return request.socket.destroy();
    response.writeHead(isRefused ? 400 : 200, { 'content-type': 'application/x-amz-json-1.1' });
    response.end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const endpoint = `http://127.0.0.1:${server.address().port}`;
  const credentials = { accessKeyId: 'testing', secretAccessKey: 'testing' };
  // With none of the SDK's own retries, what a test sees is the engine's.
  const client = (maxAttempts = 1) =>
    new AthenaClient({ endpoint, credentials, region: 'us-east-1', maxAttempts });

  return {
    endpoint,
    client,
    queries,
    faults,
    hooks,
    inputsOf: (name: string) => calls.filter(({ operation }) => operation === name).map(({ input }) => input),
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}

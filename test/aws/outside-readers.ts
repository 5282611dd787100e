import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { GetTableCommand } from '@aws-sdk/client-glue';
import { runningParts } from './parts.ts';
import { administrator } from './replica/account.ts';
import type { Deployment } from './replica/deployment.ts';
import { parseWithNumbersAsText, TrinoQuery } from './replica/trino-client.ts';

const script = fileURLToPath(new URL('read_delta.py', import.meta.url));

/** Runs SQL on Trino as written, with the API's role and none of Lakelet's code. Numbers come as text. */
export async function askTrino({ athena, stack, functions }: Deployment, sql: string) {
  const session = {
    catalog: await athena.catalogs.of(functions.api.role),
    schema: stack.output('DatabaseName'),
  };
  const { rows, columns, failure } = await new TrinoQuery(athena.catalogs.url, session).run(sql);
  if (failure) throw new Error(`Trino refused ${sql}: ${failure.message}`);
  return { rows, columns: columns.map(({ name }) => name) };
}

/** Reads, with the Python package `deltalake`, the table at the location that Glue gives. Numbers come as text. */
export async function askDeltalake({ stack, clients }: Deployment, table: string, columns: string[]) {
  const { Table } = await clients.glue.send(
    new GetTableCommand({ DatabaseName: stack.output('DatabaseName'), Name: table }),
  );
  const args = [script, stack.endpoint, administrator, Table?.StorageDescriptor?.Location ?? '', ...columns];
  const { stdout } = await promisify(execFile)(join(runningParts().pythonBin, 'python'), args, {
    maxBuffer: 2 ** 26,
  });
  return parseWithNumbersAsText(stdout) as { columns: string[]; rows: unknown[][] };
}

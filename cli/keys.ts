import { z } from 'zod';
import { idInKey, isKeyId } from '../shared/auth/key-text.ts';
import { quote } from '../shared/errors.ts';
import { ApiClient } from './api-client.ts';
import { CommandError } from './command-error.ts';
import { tableLines } from './output/table.ts';
import { printable } from './printable.ts';

export interface KeysOptions {
  readonly endpoint: string;
  readonly json?: true;
}

export interface CreateOptions extends KeysOptions {
  readonly role: string;
  readonly stream?: readonly string[];
  readonly expires?: string;
  readonly requestsPerMinute?: number;
}

const PATH = '/api/v1/keys';

const keySchema = z.looseObject({
  id: z.string(),
  name: z.string(),
  role: z.string(),
  streams: z.array(z.string()).nullable(),
  requests_per_minute: z.number().nullable(),
  expires_at: z.string().nullable(),
  status: z.string(),
});
const createdSchema = keySchema.extend({ key: z.string(), warning: z.string().optional() });
const listSchema = z.looseObject({ keys: z.array(keySchema) });

type Key = z.infer<typeof keySchema>;

/** Standard output gets the key alone, so that a shell can capture it. */
export async function createKey(name: string, options: CreateOptions): Promise<void> {
  const { role, stream: streams, expires: expires_at, requestsPerMinute: requests_per_minute } = options;
  const json = { name, role, streams, expires_at, requests_per_minute };
  const created = await ApiClient.fromOptions(options).json('POST', PATH, createdSchema, { json });
  if (options.json) return console.log(JSON.stringify(created));
  console.error(`Made ${describe(created)}. Keep it now: it cannot be shown again.`);
  if (created.warning) console.error(`warning: ${printable(created.warning)}`);
  console.log(printable(created.key));
}

export async function listKeys(options: KeysOptions): Promise<void> {
  const answer = await ApiClient.fromOptions(options).json('GET', PATH, listSchema);
  if (options.json) return console.log(JSON.stringify(answer));
  if (answer.keys.length === 0) return console.log('There are no keys. "lakelet keys create" makes one.');
  const columns = ['id', 'name', 'role', 'streams', 'per minute', 'expires', 'status'];
  const rows = answer.keys.map((key) => [
    key.id,
    key.name,
    key.role,
    key.streams?.join(',') ?? '*',
    key.requests_per_minute ?? 'default',
    key.expires_at ?? 'never',
    key.status,
  ]);
  console.log(
    tableLines(
      columns.map((name) => ({ name, type: 'varchar' })),
      rows,
    ).join('\n'),
  );
}

export async function expireKey(id: string, options: KeysOptions & { readonly at: string }): Promise<void> {
  const json = { expires_at: options.at === 'never' ? null : options.at };
  const key = await ApiClient.fromOptions(options).json('PUT', pathOf(id), keySchema, { json });
  if (options.json) return console.log(JSON.stringify(key));
  const verb = key.status === 'expired' ? 'expired' : 'expires';
  const fate = key.expires_at ? `${verb} at ${printable(key.expires_at)}` : 'never expires';
  console.log(`Changed ${describe(key)}: it ${fate}.`);
}

export async function revokeKey(id: string, options: KeysOptions): Promise<void> {
  const key = await ApiClient.fromOptions(options).json('DELETE', pathOf(id), keySchema);
  console.log(options.json ? JSON.stringify(key) : `Revoked ${describe(key)}.`);
}

/** Whoever finds a leaked key has its text at hand. Only the id in it is sent. */
function pathOf(idOrKey: string): string {
  const id = idInKey(idOrKey) ?? idOrKey;
  if (isKeyId(id)) return `${PATH}/${id}`;
  throw new CommandError('That is not the id of a key. "lakelet keys list" shows them.');
}

function describe({ id, name, role }: Key): string {
  return printable(`the ${role} key ${quote(name)} (id ${id})`);
}

import * as z from 'zod';
import { quote, RequestError } from '../../shared/errors.ts';
import { ingestLimits, tableLimits } from '../../shared/limits.ts';
import { type StreamSettings, staticTypes } from '../../shared/streams/stream.ts';
import { unknownStream } from '../../shared/streams/stream-names.ts';
import type { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { visibleStream } from '../../shared/streams/visible-streams.ts';
import { builtInColumns, type StreamKind, signals } from '../../shared/table/built-in-columns.ts';
import { readJsonBody } from '../http/json-body.ts';
import type { HttpRequest } from '../http/messages.ts';
import type { RouteContext } from '../http/router.ts';
import { isTrue } from './parseable-query.ts';
import { settingsInHeaders } from './stream-headers.ts';

type Settings = Partial<StreamSettings>;

const reservedNames = Object.keys(builtInColumns.json);

const fieldSchema = z.object({
  name: z
    .string()
    .min(1)
    .max(ingestLimits.maxKeyLength)
    .refine((name) => !reservedNames.includes(name), 'every stream has this column already'),
  data_type: z.enum(staticTypes),
});

export const staticSchemaBody = z.object({
  fields: z
    .array(fieldSchema)
    .min(1)
    .max(tableLimits.maxColumns - reservedNames.length)
    .superRefine((fields, context) => {
      const seen = new Set<string>();
      const repeated = fields.find(({ name }) => seen.size === seen.add(name).size);
      if (repeated) context.addIssue(`${quote(repeated.name)} comes twice`);
    }),
});

/** Parseable's `logs` covers JSON events as well as OTLP's logs. */
const kindsOfTelemetry: ReadonlyMap<string, readonly StreamKind[]> = new Map([
  ['logs', ['logs', 'json']],
  ['events', ['json', 'logs']],
  ['traces', ['traces']],
  ['metrics', ['metrics']],
]);

/** Creates the stream that the path names, or with `X-P-Update-Stream` changes it. */
export function putStream(streams: StreamRegistry, context: RouteContext): Promise<void> {
  const { headers } = context.request;
  const isStatic = isTrue('X-P-Static-Schema-Flag', headers['x-p-static-schema-flag']);
  if (!isTrue('X-P-Update-Stream', headers['x-p-update-stream'])) return create(streams, context, isStatic);
  if (isStatic) throw badHeader('A static schema can only be given when a stream is created.');
  return update(streams, context);
}

async function create(
  streams: StreamRegistry,
  { request, param }: RouteContext,
  isStatic: boolean,
): Promise<void> {
  const name = param('stream');
  const settings = settingsInHeaders(request.headers);
  const kind = kindOf(settings.logSource, request.headers['x-p-telemetry-type']?.trim().toLowerCase());
  if (isStatic) settings.staticSchema = await readStaticSchema(request);
  checkDeclared(settings, kind);
  if (await streams.create(name, kind, settings)) return;
  const message = `The stream ${quote(name)} exists already. To change it, send X-P-Update-Stream: true.`;
  throw new RequestError(400, 'stream_exists', message);
}

async function update(streams: StreamRegistry, { request, principal, param }: RouteContext): Promise<void> {
  const { name, signal, settings: own } = await visibleStream(streams, principal, param('stream'));
  const asked = settingsInHeaders({ 'x-p-time-partition': own.timePartition, ...request.headers });
  const { timePartition, timePartitionLimitDays, customPartition } = asked;
  if (timePartition && timePartition !== own.timePartition)
    throw badHeader("A stream's time field cannot be changed or added. Create another stream.");
  // As in Parseable, an update that names no limit replaces the custom partition, even with none.
  const changes = timePartitionLimitDays
    ? { timePartitionLimitDays, ...(customPartition && { customPartition }) }
    : { customPartition };
  checkDeclared({ ...own, ...changes }, signal);
  if (!(await streams.updateSettings(name, changes))) throw unknownStream(name);
}

async function readStaticSchema(request: HttpRequest): Promise<Settings['staticSchema']> {
  const { fields } = await readJsonBody(request, staticSchemaBody);
  return fields.map(({ name, data_type }) => ({ name, type: data_type }));
}

/** Undefined when the headers leave it to the first write. */
function kindOf(logSource: string | undefined, telemetryType: string | undefined): StreamKind | undefined {
  const allowed = telemetryType ? kindsOfTelemetry.get(telemetryType) : undefined;
  if (telemetryType && !allowed)
    throw badHeader(
      `X-P-Telemetry-Type must be logs, events, traces or metrics, not ${quote(telemetryType)}.`,
    );
  if (!logSource) return allowed?.length === 1 ? allowed[0] : undefined;
  const kind = logSource.startsWith('otel-')
    ? signals.find((signal) => logSource === `otel-${signal}`)
    : 'json';
  if (!kind)
    throw badHeader(`X-P-Log-Source ${quote(logSource)} is not otel-logs, otel-traces or otel-metrics.`);
  if (!allowed || allowed.includes(kind)) return kind;
  throw badHeader(`X-P-Log-Source ${quote(logSource)} does not go with X-P-Telemetry-Type ${telemetryType}.`);
}

/** Every JSON event would be refused: with the field for being outside the schema, and without it for its lack. */
function checkDeclared(settings: Settings, kind: StreamKind = 'json'): void {
  const { staticSchema, timePartition, customPartition = [] } = settings;
  if (!staticSchema || kind !== 'json') return;
  const missing = [timePartition, ...customPartition].find(
    (field) => field && !staticSchema.some(({ name }) => name === field),
  );
  if (missing)
    throw badHeader(`The stream cannot be partitioned by ${quote(missing)}, which its schema lacks.`);
}

function badHeader(message: string): RequestError {
  return new RequestError(400, 'invalid_header', message);
}

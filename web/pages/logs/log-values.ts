import type { Attributes, Field } from '../../../shared/explore/schemas.ts';
import type { Log } from '../../../shared/logs/log-schemas.ts';
import { textOf } from '../../search/entries.ts';

/** Gives undefined or null where the log has no value. */
export type Reader = (log: Log) => unknown;

const builtIn: ReadonlyMap<string, Reader> = new Map<string, Reader>([
  ['level', (log) => log.level],
  ['service', (log) => log.service_name],
  ['body', messageOf],
  ['severity_text', (log) => log.severity_text],
  ['severity_number', (log) => log.severity_number],
  ['event_name', (log) => log.event_name],
  ['trace_id', (log) => log.trace_id],
  ['span_id', (log) => log.span_id],
  ['scope_name', (log) => log.scope.name],
  ['scope_version', (log) => log.scope.version],
]);

/** Reads what a search calls `name`. */
export function readerOf(name: string, fields: readonly Field[]): Reader {
  const field = fields.find((candidate) => candidate.name === name);
  if (!field || field.scope === 'built_in') return builtIn.get(name) ?? (() => undefined);
  const { scope, path } = field;
  return (log) =>
    path.reduce<unknown>(
      (inside, key) => (inside && Object.hasOwn(inside, key) ? (inside as Attributes)[key] : undefined),
      scope === 'record' ? log.attributes : scope === 'resource' ? log.resource : log.scope.attributes,
    );
}

/** The body. An event that has none is summed up by its name and attributes. */
export function messageOf({ body, event_name, attributes }: Log): string {
  if (body) return body;
  const pairs = Object.entries(attributes).map(([key, value]) => `${key}=${textOf(value)}`);
  return [...(event_name ? [event_name] : []), ...pairs].join(' ');
}

const ESCAPE = '\u001b';
const terminalColors = new RegExp(`${ESCAPE}\\[[\\d;]*m`, 'g');

export function withoutColors(text: string): string {
  return text.replace(terminalColors, '');
}

/** More than a row can show. It bounds the work of drawing one, however large the log. */
const MAX_CELL_LENGTH = 1500;

export function cellText(value: unknown): string {
  return value == null ? '' : withoutColors(textOf(value).slice(0, MAX_CELL_LENGTH)).trimEnd();
}

export function timeMsOf(log: Log): number {
  return Number(BigInt(log.time_ns) / 1_000_000n);
}

/** A JSON event's `trace_id` may be any text, and only an id may go in a path. */
export function traceIdOf({ trace_id }: Log): string | undefined {
  return trace_id !== null && /^(?!0+$)([0-9a-f]{16}){1,2}$/i.test(trace_id)
    ? trace_id.toLowerCase()
    : undefined;
}

/** Logs that are alike share an id, so each gets its count among those. */
export function withKeys(logs: readonly Log[]): { key: string; log: Log }[] {
  const seen = new Map<string, number>();
  return logs.map((log) => {
    const count = seen.get(log.id) ?? 0;
    seen.set(log.id, count + 1);
    return { key: `${log.id} ${count}`, log };
  });
}

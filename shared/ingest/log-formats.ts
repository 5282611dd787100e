import type { Rows } from '../batch/batch.ts';
import { columnOf, columnsOfField, type Entry, fieldValues } from '../batch/column-values.ts';
import { ingestLimits } from '../limits.ts';

const QUOTED = String.raw`(?:[^"\\]|\\.)*`;

const accessLog = [
  String.raw`(?<remote_addr>\S+) \S+ (?<remote_user>\S+) \[(?<timestamp>[^\]]+)\] "(?:(?<method>[A-Z]+) (?<path>[^\s"]+)(?: (?<protocol>[^\s"]+))?|${QUOTED})" (?<status>\d{3}) (?<body_bytes_sent>\d{1,18}|-)(?: "(?<referer>${QUOTED})" "(?<user_agent>${QUOTED})")?(?: .*)?`,
];

/** Layouts of a raw line, by `X-P-Log-Source`. No part of a pattern can match what the part after it starts with. */
const layouts: ReadonlyMap<string, readonly RegExp[]> = new Map(
  Object.entries({
    access_log: accessLog,
    nginx_access: accessLog,
    syslog_log: [
      // RFC 5424, then RFC 3164.
      String.raw`<(?<priority>\d{1,3})>1 (?<timestamp>\S+) (?<hostname>\S+) (?<app_name>\S+) (?<process_id>\S+) (?<message_id>\S+) (?<structured_data>-|(?:\[(?:[^\]\\]|\\.)*\])+)(?: (?<body>.*))?`,
      String.raw`(?:<(?<priority>\d{1,3})>)?(?<timestamp>[A-Z][a-z]{2} [ \d]\d \d\d:\d\d:\d\d|\d{4}-\S+) (?<hostname>\S+) (?<app_name>[^\s:\[]+)(?:\[(?<process_id>\d+)\])?: ?(?<body>.*)`,
    ],
    alb_log: [
      String.raw`(?<type>[a-z0-9]+) (?<timestamp>\S+) (?<elb>\S+) (?<client>\S+) (?<target>\S+) (?<request_processing_time>-?\d+(?:\.\d+)?) (?<target_processing_time>-?\d+(?:\.\d+)?) (?<response_processing_time>-?\d+(?:\.\d+)?) (?<elb_status_code>\d{3}|-) (?<target_status_code>\d{3}|-) (?<received_bytes>\d{1,18}) (?<sent_bytes>\d{1,18}) "(?<method>\S+) (?<url>\S+) (?<protocol>[^"]*)" "(?<user_agent>${QUOTED})"(?: .*)?`,
    ],
  }).map(([name, patterns]) => [name, patterns.map((pattern) => new RegExp(`^${pattern}$`, 's'))]),
);

export const logFormats: readonly string[] = [...layouts.keys()];

const VERIFIED = 'p_format_verified';

const typeOf = (name: string): 'int' | 'double' | 'string' =>
  /^(priority|status)$|_code$|bytes/.test(name) ? 'int' : name.endsWith('_time') ? 'double' : 'string';

/**
 * Adds the parts of the line in `field` as fields, and `p_format_verified`, which says whether the line had
 * the format. The line stays, and so does any field of the request that has a part's name.
 */
export function withLineParts(rows: Rows, format: string, field: string): Rows {
  const patterns = layouts.get(format) ?? [];
  const entries = new Map<string, Entry[]>();
  const verified: Entry[] = [];
  for (const [start, line] of fieldValues(rows, field).entries()) {
    const parts = typeof line === 'string' ? partsOf(line.trimEnd(), patterns) : undefined;
    verified.push({ start, end: start + 1, value: parts !== undefined });
    for (const [name, text] of Object.entries(parts ?? {})) {
      if (text === undefined || text === '-') continue;
      const value = { int: BigInt, double: Number, string: String }[typeOf(name)](text);
      const list = entries.get(name) ?? [];
      list.push({ start, end: start + 1, value });
      entries.set(name, list);
    }
  }
  const added = [...entries, [VERIFIED, verified] as const]
    .filter(([name]) => columnsOfField(rows, name).length === 0)
    .map(([name, list]) =>
      columnOf({ scope: 'record', path: [name] }, name === VERIFIED ? 'bool' : typeOf(name), list),
    );
  return { ...rows, columns: [...rows.columns, ...added] };
}

function partsOf(line: string, patterns: readonly RegExp[]): Record<string, string | undefined> | undefined {
  if (line.length > ingestLimits.maxExtractedLineLength) return undefined;
  for (const pattern of patterns) {
    const parts = pattern.exec(line)?.groups;
    if (parts) return parts;
  }
  return undefined;
}

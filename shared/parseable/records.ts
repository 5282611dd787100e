import { resultTooLarge } from '../query/query-engine.ts';
import type { QueryAnswer } from '../query/query-service.ts';
import type { Value } from '../query/values.ts';

export interface RecordOptions {
  readonly sendNull: boolean;
  /** Also give the names of the columns. */
  readonly fields: boolean;
  /** Lines, each an array of records. */
  readonly streaming: boolean;
}

const RECORDS_PER_LINE = 1000;

/** An answer as Parseable gives it: an object for each row. Written as text, so that keys keep their order. */
export function encodeRecords(answer: QueryAnswer, { sendNull, fields, streaming }: RecordOptions): string {
  const names = distinctNames(answer.columns.map(({ name }) => name));
  const keys = names.map((name) => `${JSON.stringify(name)}:`);
  const isTime = answer.columns.map(({ kind }) => kind.is === 'timestamp');
  const member = (value: Value, index: number): string | [] => {
    if (value === null && !sendNull) return [];
    const shown = isTime[index] && typeof value === 'string' ? value.replace(/Z$/, '') : value;
    return `${keys[index]}${JSON.stringify(shown)}`;
  };
  // Names repeat in every record, so rows that fitted as arrays may not fit now.
  let bytes = 0;
  const records = answer.rows.map((row) => {
    const record = `{${row.flatMap(member).join(',')}}`;
    bytes += Buffer.byteLength(record) + 1;
    if (bytes > answer.maxBytes) throw resultTooLarge();
    return record;
  });
  const head = `"fields":${JSON.stringify(names)}`;
  if (!streaming) return fields ? `{${head},"records":[${records.join(',')}]}` : `[${records.join(',')}]`;
  const lines = fields ? [`{${head}}\n`] : [];
  for (let start = 0; start === 0 || start < records.length; start += RECORDS_PER_LINE)
    lines.push(`[${records.slice(start, start + RECORDS_PER_LINE).join(',')}]\n`);
  return lines.join('');
}

/** A name that comes again, as after a join, gets `_2`, so that its value hides no other. */
export function distinctNames(names: readonly string[]): string[] {
  const taken = new Set(names);
  const uses = new Map<string, number>();
  return names.map((name) => {
    let suffix = (uses.get(name) ?? 0) + 1;
    while (suffix > 1 && taken.has(`${name}_${suffix}`)) suffix++;
    uses.set(name, suffix);
    const distinct = suffix > 1 ? `${name}_${suffix}` : name;
    taken.add(distinct);
    return distinct;
  });
}

import type { BatchColumn, Rows } from '../batch/batch.ts';
import { type CellValue, columnOf, type Entry, entriesOf, fieldValues } from '../batch/column-values.ts';
import type { SamplingPolicy, SamplingRule } from './policy.ts';
import { isKey, sampleRateKey } from './rate-keys.ts';
import { drawOf, earlierRate } from './trace-draw.ts';

/** Where rows have these, in order of preference. The first of each is OTLP's built-in column. */
const traceIdFields = ['trace_id', 'traceId', 'trace.id', 'traceID', 'traceid', 'TraceId'];
const serviceFields = ['service_name', 'service.name', 'service'];

/** Takes a sender's `p_sample_rate` that is not a rate. */
const sentRateKey = { scope: 'record', path: ['p_sample_rate_as_sent'] } as const;

type Values = (CellValue | undefined)[];

/**
 * Drops rows by the policy, and gives those that had a chance below 1 their `p_sample_rate`.
 * A row that comes with a rate, as from an export, has been sampled already, and is kept as it is.
 */
export function sampleRows(rows: Rows, policy: SamplingPolicy): Rows {
  const ruleRates = ratesByRule(rows, policy);
  const sentColumns = rows.columns.filter(({ source }) => isKey(source, sampleRateKey));
  const sentRates = valuesIn(rows, sentColumns);
  const traceIds = firstValues(rows, traceIdFields);
  const traceStates = valuesIn(rows, builtIn(rows, 'trace_state'));

  /** Zero for a row that is dropped. */
  const storedRate = (row: number, rate: number): number => {
    const sent = sentRates[row];
    if (isRate(sent)) return Number(sent);
    if (rate === 0 || rate === 1) return rate;
    const id = String(traceIds[row] ?? '');
    if (/^0*$/.test(id)) return Math.random() < rate ? rate : 0;
    const { value, isStandard } = drawOf(id, policy.hash_trace_ids);
    if (value < 1 - rate) return 0;
    // Of what an earlier sampler chose by the same bits, a larger share passes.
    return isStandard ? Math.min(1, rate / earlierRate(String(traceStates[row] ?? ''))) : rate;
  };

  /** For each row, and for the end, how many rows before it are kept. */
  const keptBefore = new Uint32Array(rows.rowCount + 1);
  const rates: Entry[] = [];
  let rowCount = 0;
  for (const [row, ruleRate] of ruleRates.entries()) {
    const value = storedRate(row, ruleRate);
    if (value > 0 && value < 1) rates.push({ start: rowCount, end: rowCount + 1, value });
    if (value > 0) rowCount++;
    keptBefore[row + 1] = rowCount;
  }
  const others = rows.columns.flatMap((column) => (sentColumns.includes(column) ? setAside(column) : column));
  const kept = rowCount === rows.rowCount ? others : others.flatMap((column) => keptPart(column, keptBefore));
  return { ...rows, rowCount, columns: [...kept, columnOf(sampleRateKey, 'double', rates)] };
}

/** The first rule that a row matches gives its rate. */
function ratesByRule(rows: Rows, { rules, default_rate }: SamplingPolicy): Float64Array {
  const rates = new Float64Array(rows.rowCount).fill(default_rate);
  const services = rules.some(({ service }) => service) ? firstValues(rows, serviceFields) : [];
  for (const { service, attribute, rate } of rules.toReversed()) {
    const hasAttribute = attribute && rowsWith(rows, attribute);
    for (let row = 0; row < rows.rowCount; row++) {
      if ((!service || services[row] === service) && (!hasAttribute || hasAttribute[row])) rates[row] = rate;
    }
  }
  return rates;
}

/** In any scope, or built in. Values are compared as text, since senders differ on `200` and `"200"`. */
function rowsWith(rows: Rows, { key, value: wanted }: NonNullable<SamplingRule['attribute']>): Uint8Array {
  const matches = new Uint8Array(rows.rowCount);
  for (const column of rows.columns) {
    const { source } = column;
    const names = typeof source === 'string' ? [source] : [source.path.join('.'), source.path.join('_')];
    if (!names.includes(key)) continue;
    for (const { start, end, value } of entriesOf(column)) {
      if (wanted === undefined || String(value) === String(wanted)) matches.fill(1, start, end);
    }
  }
  return matches;
}

function firstValues(rows: Rows, fields: readonly string[]): Values {
  const values = valuesIn(rows, builtIn(rows, fields[0]));
  for (const field of fields) {
    if (!values.includes(undefined)) break;
    for (const [row, value] of fieldValues(rows, field).entries()) values[row] ??= value ?? undefined;
  }
  return values;
}

function builtIn({ columns }: Rows, name: string | undefined): BatchColumn[] {
  return columns.filter(({ source }) => source === name);
}

function valuesIn({ rowCount }: Rows, columns: readonly BatchColumn[]): Values {
  const values: Values = new Array(rowCount).fill(undefined);
  for (const column of columns) {
    for (const { start, end, value } of entriesOf(column)) values.fill(value, start, end);
  }
  return values;
}

function isRate(value: CellValue | undefined): boolean {
  return value === 1n || (typeof value === 'number' && value > 0 && value <= 1);
}

function setAside(column: BatchColumn): BatchColumn[] {
  const entries = [...entriesOf(column)].filter(({ value }) => !isRate(value));
  return entries.length > 0 ? [columnOf(sentRateKey, column.type, entries)] : [];
}

/** A key that only dropped rows had goes with them. A static schema's empty columns stay. */
function keptPart(column: BatchColumn, keptBefore: Uint32Array): BatchColumn[] {
  const entries: Entry[] = [];
  for (const entry of entriesOf(column)) {
    const [start = 0, end = 0] = [keptBefore[entry.start], keptBefore[entry.end]];
    if (end > start) entries.push({ start, end, value: entry.value });
  }
  return entries.length > 0 || column.starts.length === 0
    ? [columnOf(column.source, column.type, entries)]
    : [];
}

import type { BatchColumn, Rows } from '../batch/batch.ts';
import { type CellValue, columnOf, type Entry, entriesOf } from '../batch/column-values.ts';
import { policyLimits } from '../limits.ts';
import type { Key, ValueType } from '../table/columns.ts';
import type { FieldPlace } from './field-place.ts';
import { KeyColumns, type TypedEntry } from './key-columns.ts';
import { isRateKey } from './rate-keys.ts';
import { scrubJson, scrubText } from './scrub-json.ts';
import type { Scrubber } from './scrubber.ts';

/** Built-in text that is an id, or one of Lakelet's own words. Any other is searched; built-in numbers never are. */
const structuralColumns = new Set([
  'trace_id',
  'span_id',
  'parent_span_id',
  'series_id',
  'span_kind',
  'status_code',
  'time_source',
  'body_type',
  'metric_type',
  'aggregation_temporality',
]);
const recordColumns = new Set(['events', 'links', 'exemplars', 'resource_entity_refs']);
const seriesColumns = new Set(['scope_name', 'scope_version', 'metric_name', 'metric_unit']);

/** Applies a PII policy to every key and value. A column in which nothing changes is passed on as it is. */
export function scrubRows(rows: Rows, scrubber: Scrubber): Rows {
  return new RowScrubbing(rows, scrubber).run();
}

class RowScrubbing {
  private readonly changedKeys = new KeyColumns();
  /** The rows in which something changed that a metric's `series_id` was hashed from. */
  private readonly changedSeries: Uint8Array;
  /** For each row, whether its body is stored as JSON. */
  private readonly hasJsonBody: Uint8Array;

  constructor(
    private readonly rows: Rows,
    private readonly scrubber: Scrubber,
  ) {
    this.changedSeries = new Uint8Array(rows.rowCount);
    this.hasJsonBody = new Uint8Array(rows.rowCount);
    const types = rows.columns.find(({ source }) => source === 'body_type');
    for (const { start, end } of types ? entriesOf(types) : []) this.hasJsonBody.fill(1, start, end);
  }

  run(): Rows {
    const columns = this.rows.columns
      .flatMap((column) => {
        const { source } = column;
        return typeof source === 'string' ? this.builtIn(column, source) : this.keyed(column, source);
      })
      .flatMap((column) => this.reconciled(column));
    return { ...this.rows, columns: [...columns, ...this.changedKeys.finish()] };
  }

  private builtIn(column: BatchColumn, name: string): BatchColumn {
    const { type } = column;
    if (structuralColumns.has(name) || (type !== 'string' && type !== 'json')) return column;
    const place = this.scrubber.top.child(name);
    const scrub = remembering((value) => this.value(value, type, place, recordColumns.has(name)));
    const entries = changedEntries(column, (entry) => {
      const isJsonBody = name === 'body' && this.hasJsonBody[entry.start];
      const value = isJsonBody ? this.jsonBody(entry, place) : scrub(entry.value);
      if (value !== entry.value && seriesColumns.has(name))
        this.changedSeries.fill(1, entry.start, entry.end);
      return value;
    });
    return entries ? columnOf(name, type, entries) : column;
  }

  /** A body that is replaced whole, or was a number, becomes text. */
  private jsonBody({ start, end, value }: Entry, place: FieldPlace): string | undefined {
    const json = scrubJson(this.scrubber, String(value), place);
    if (json !== undefined && !json.startsWith('"') && json !== '{}') return json;
    if (json !== value) this.hasJsonBody.fill(0, start, end);
    return json?.startsWith('"') ? JSON.parse(json) : json === value ? json : undefined;
  }

  private keyed(column: BatchColumn, key: Key): BatchColumn[] {
    const { scrubber } = this;
    if (isRateKey(key) && column.type === 'double' && holdsOnlyRates(column)) return [column];
    let place = scrubber.top;
    const path = key.path.map((part) => {
      const parent = place;
      place = parent.child(part);
      return scrubber.key(part, parent);
    });
    if (key.scope !== 'record') {
      // As its column is named, such as `resource_host_name`.
      const prefixed = key.path.reduce((at, part) => at.child(part), scrubber.top.child(key.scope));
      if (prefixed.action) place = prefixed;
    }
    const isRenamed = path.some((part, level) => part !== key.path[level]);
    const scrub = remembering((value) => this.value(value, column.type, place, false));
    const entries = changedEntries(
      column,
      ({ start, end, value }) => {
        const scrubbed = scrub(value);
        if (isRenamed || !Object.is(scrubbed, value)) this.changedSeries.fill(1, start, end);
        return scrubbed;
      },
      isRenamed,
    );
    if (!entries) return [column];
    this.changedKeys.add({ scope: key.scope, path }, entries);
    return [];
  }

  /** A number or a boolean that changes becomes text. */
  private value(value: CellValue, type: ValueType, place: FieldPlace, isRecords: boolean): Outcome {
    const { scrubber } = this;
    if (value instanceof Uint8Array) return scrubber.bytes(value, place);
    if (value === null) return place.action === 'redact' ? undefined : value;
    if (typeof value === 'boolean' && !place.action) return value;
    const text = String(value);
    if (type === 'json' && isRecords && place.action === 'redact') return undefined;
    const scrubbed =
      type === 'json' ? scrubJson(scrubber, text, place, isRecords) : scrubText(scrubber, text, place);
    return scrubbed === text ? value : scrubbed;
  }

  /** Brings a column that did not change itself into line with those that did. */
  private reconciled(column: BatchColumn): BatchColumn[] {
    const { source, type } = column;
    if (typeof source !== 'string') {
      if (!this.changedKeys.has(source)) return [column];
      this.changedKeys.add(source, changedEntries(column, ({ value }) => value, true) ?? []);
      return [];
    }
    let entries: Entry[] | undefined;
    if (source === 'body_type') {
      entries = changedEntries(column, ({ start, value }) => (this.hasJsonBody[start] ? value : undefined));
    } else if (source === 'series_id') {
      // The plain hash would confirm a guess at the hidden value. Series stay apart even if masked alike.
      const rekey = remembering((id) => this.scrubber.digest(`series ${id}`).slice(0, String(id).length));
      entries = changedEntries(column, ({ start, value }) =>
        this.changedSeries[start] ? rekey(value) : value,
      );
    }
    return [entries ? columnOf(source, type, entries) : column];
  }
}

/** Undefined for a value that is removed. */
type Outcome = CellValue | undefined;

/** Undefined when `change` changes nothing, unless `isForced`. */
function changedEntries(
  column: BatchColumn,
  change: (entry: Entry) => Outcome,
  isForced = false,
): TypedEntry[] | undefined {
  const entries: TypedEntry[] = [];
  let hasChanged = isForced;
  for (const entry of entriesOf(column)) {
    const value = change(entry);
    hasChanged ||= !Object.is(value, entry.value);
    const type = typeof value === typeof entry.value ? column.type : 'string';
    if (value !== undefined) entries.push({ start: entry.start, end: entry.end, value, type });
  }
  return hasChanged ? entries : undefined;
}

/** Telemetry repeats itself, so most values of a column need no second search. */
function remembering(scrub: (value: CellValue) => Outcome): (value: CellValue) => Outcome {
  const outcomes = new Map<CellValue, Outcome>();
  return (value) => {
    // A map takes -0 for 0, and hashes a very long text by its length alone.
    if (value === 0 || (typeof value === 'string' && value.length > 4096)) return scrub(value);
    if (outcomes.has(value)) return outcomes.get(value);
    const outcome = scrub(value);
    if (outcomes.size < policyLimits.maxRememberedTexts) outcomes.set(value, outcome);
    return outcome;
  };
}

function holdsOnlyRates(column: BatchColumn): boolean {
  return [...entriesOf(column)].every(({ value }) => Number(value) > 0 && Number(value) <= 1);
}

import { levelSql } from '../explore/levels.ts';
import { fieldsOf, type Table } from '../explore/table-fields.ts';
import { compareText } from '../promql/labels.ts';
import type { NamedKey, ValueType } from '../table/columns.ts';
import { type Condition, unless } from './conditions.ts';
import { EXTRACTED, labelName } from './entry.ts';

export const SERVICE = 'service_name';
export const LEVEL = 'detected_level';

/** What these labels are on a line that has nothing to give them. */
export const defaults: ReadonlyMap<string, string> = new Map([
  [SERVICE, 'unknown_service'],
  [LEVEL, 'unknown'],
]);

/** Where a label's value may be. */
export interface LabelColumn {
  readonly name: string;
  /** Gives text, or null. */
  readonly sql: string;
  /** A stream's label, and else structured metadata. */
  readonly isStream: boolean;
  /** Of an attribute or a field: its key as it was sent, and whether its text is JSON as it stands. */
  readonly key?: { readonly sent: string; readonly isJson: boolean };
}

const builtInMetadata = ['severity_text', 'event_name', 'trace_id', 'span_id', 'scope_name', 'scope_version'];

/** A table of logs or of JSON events, as Loki would show it. */
export class LogTable {
  /** Of several with one name, the first that has a value counts. The order does not depend on the data's. */
  readonly columns: readonly LabelColumn[];
  /** The line. It is null on a JSON event with no message, whose line is the event itself. */
  readonly line: string;
  readonly isJson: boolean;
  /** Whether any label may be in `p_extra`, for want of columns. */
  readonly isFull: boolean;

  constructor(table: Table) {
    const fields = fieldsOf(table);
    this.isJson = table.signal === 'json';
    this.isFull = fields.isFull;
    const [body, service, level] = ['body', 'service', 'level'].map((part) => {
      const field = fields.eventKeys.get(part);
      return field && textSql(field.sql, field.type === 'text');
    });
    this.line = this.isJson ? (body ?? 'CAST(NULL AS varchar)') : "coalesce(body, '')";
    const keys = [...fields.columnsOfKeys]
      .flatMap(([name, siblings]) => {
        const { key } = siblings[0] ?? {};
        return key
          ? keyColumn(
              key,
              fields.columnSql(name, key),
              siblings.map(({ type }) => type),
            )
          : [];
      })
      .filter(({ sql, isStream, key }) =>
        this.isJson ? sql !== body : !(isStream && key?.sent === 'service.name'),
      )
      .sort((a, b) => compareText(a.key?.sent ?? '', b.key?.sent ?? '') || compareText(a.sql, b.sql));
    const own = (name: string, sql: string | undefined): LabelColumn[] =>
      sql ? [{ name, sql, isStream: name === SERVICE }] : [];
    this.columns = this.isJson
      ? [...own(SERVICE, service), ...keys, ...own(LEVEL, level && levelSql(undefined, level))]
      : [
          ...own(SERVICE, SERVICE),
          ...builtInMetadata.flatMap((name) => own(name, name)),
          ...own('severity_number', 'CAST(nullif(severity_number, 0) AS varchar)'),
          ...keys,
          ...own(LEVEL, levelSql('severity_number', 'severity_text')),
        ];
  }

  /** A condition on the line. */
  ofLine(condition: (text: string) => Condition | undefined): Condition | undefined {
    return this.isJson ? unless(`${this.line} IS NULL`, condition(this.line)) : condition(this.line);
  }

  /**
   * A condition on a label. It is given the label's text, which is never null, and its column where it has just
   * one, by which files can be skipped.
   */
  ofLabel(
    name: string,
    isStreamOnly: boolean,
    condition: (text: string, column: string | undefined) => Condition | undefined,
  ): Condition | undefined {
    if (name.startsWith('__error') || name.endsWith(EXTRACTED)) return undefined;
    const named = this.columns.filter((column) => column.name === name);
    const streams = named.filter(({ isStream }) => isStream);
    const metadata = isStreamOnly || name === SERVICE ? [] : named.filter(({ isStream }) => !isStream);
    const sources = [...streams, ...metadata].map(({ sql }) => sql);
    const fallback = `'${(isStreamOnly && name !== SERVICE ? undefined : defaults.get(name)) ?? ''}'`;
    const texts = sources.map((sql) => `nullif(${sql}, '')`);
    const text = texts.length === 0 ? fallback : `coalesce(${texts.join(', ')}, ${fallback})`;
    const result = condition(text, sources.length === 1 ? sources[0] : undefined);
    return this.isFull ? unless('p_extra IS NOT NULL', result) : result;
  }
}

function textSql(sql: string, isText: boolean): string {
  return isText ? sql : `concat(${sql}, '')`;
}

function keyColumn({ scope, path }: NamedKey, sql: string, types: readonly ValueType[]): LabelColumn {
  const sent = path.join('.');
  const isText = types.length === 1 && types[0] === 'string';
  const isJson = !types.includes('string') && !types.includes('bytes');
  return {
    name: labelName(sent),
    sql: textSql(sql, isText),
    isStream: scope === 'resource',
    key: { sent, isJson },
  };
}

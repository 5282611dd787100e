import type { TrinoColumn, TrinoQuery, TrinoType } from './trino-client.ts';

/** A page of `GetQueryResults`. The column names count as the first row of the first page. */
export function resultPage({ columns, rows }: TrinoQuery, start: number, size: number) {
  const header = columns.map(({ name }) => ({ VarCharValue: name }));
  const data = rows
    .slice(Math.max(start - 1, 0), start + size - 1)
    .map((row) =>
      columns.map(({ typeSignature }, index) =>
        row[index] === null ? {} : { VarCharValue: formatValue(row[index], typeSignature) },
      ),
    );
  return {
    UpdateCount: 0,
    ResultSet: {
      ResultSetMetadata: { ColumnInfo: columns.map(columnInfo) },
      Rows: (start === 0 ? [header, ...data] : data).map((Data) => ({ Data })),
    },
    NextToken: start + size <= rows.length ? String(start + size) : undefined,
  };
}

/** Athena names a type without its parameters, so a map's or a row's inner types are lost. */
function columnInfo({ name, typeSignature: { rawType, arguments: parameters } }: TrinoColumn) {
  const [precision = 0, scale = 0] = parameters
    .filter(({ kind }) => kind === 'LONG')
    .map(({ value }) => Number(value));
  return {
    CatalogName: 'hive',
    SchemaName: '',
    TableName: '',
    Name: name,
    Label: name,
    Type: rawType === 'real' ? 'float' : rawType,
    Precision: precision,
    Scale: scale,
    Nullable: 'UNKNOWN',
    CaseSensitive: rawType === 'varchar',
  };
}

/** Nothing inside an array, a map or a row is quoted, so such text cannot be parsed back. */
function formatValue(value: unknown, { rawType, arguments: parameters }: TrinoType): string {
  if (value === null) return 'null';
  const inner = parameters.map((parameter) => parameter.value);
  switch (rawType) {
    case 'varbinary':
      return Buffer.from(String(value), 'base64')
        .toString('hex')
        .replace(/..(?!$)/g, '$& ');
    case 'array':
      return `[${(value as unknown[]).map((item) => formatValue(item, inner[0])).join(', ')}]`;
    case 'map':
      return `{${Object.entries(value as object)
        .map(([key, item]) => `${key}=${formatValue(item, inner[1])}`)
        .join(', ')}}`;
    case 'row':
      return `{${inner
        .map(({ fieldName, typeSignature }, index) => {
          const text = formatValue((value as unknown[])[index], typeSignature);
          return `${fieldName?.name ?? `field${index}`}=${text}`;
        })
        .join(', ')}}`;
    default:
      return String(value);
  }
}

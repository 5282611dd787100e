import { FormatError } from '../errors.ts';
import { jsonToProtobuf } from '../otlp/json-to-protobuf.ts';
import { Rejections } from '../otlp/rejections.ts';
import type { StreamKind } from '../table/built-in-columns.ts';
import type { TableColumn } from '../table/columns.ts';
import type { ExportFormat } from './export-api.ts';
import type { StoredRow } from './fields.ts';
import { jsonLines } from './json-lines.ts';
import { rowsToOtlp } from './rows-to-otlp.ts';

/** Rows as a piece of an export file. As OTLP they make one request, and JSON events become log records. */
export function printRows(
  format: ExportFormat,
  kind: StreamKind,
  columns: readonly TableColumn[],
  rows: readonly StoredRow[],
): Buffer {
  if (format === 'json') return Buffer.from(jsonLines(kind, columns, rows));
  const signal = kind === 'json' ? 'logs' : kind;
  const dated = rows.map((row) => (row.time_source === 'arrival' ? withArrivalAsTime(kind, row) : row));
  const line = Buffer.from(
    `${JSON.stringify(rowsToOtlp(signal, { columns, partitionColumns: [] }, dated))}\n`,
  );
  if (format === 'otlp') return line;
  const rejections = new Rejections();
  const { protobuf } = jsonToProtobuf(signal, line, rejections);
  if (rejections.count > 0)
    throw new FormatError(`Stored rows are not valid OTLP: ${rejections.describe()}.`);
  const length = Buffer.alloc(4);
  length.writeUInt32BE(protobuf.length);
  return Buffer.concat([length, protobuf]);
}

/** A record that came with no time would otherwise be dated anew by whatever reads the export. */
function withArrivalAsTime(kind: StreamKind, row: StoredRow): StoredRow {
  return kind === 'logs'
    ? { ...row, observed_time_ns: row.p_time_ns }
    : { ...row, time_source: null, irregular_end_time_ns: null };
}

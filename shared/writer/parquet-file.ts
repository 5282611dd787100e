import * as arrow from '@uwdata/flechette';
import {
  Compression,
  EnabledStatistics,
  Encoding,
  Table,
  type WriterProperties,
  WriterPropertiesBuilder,
  writeParquet,
} from 'parquet-wasm';
import { WORD_BYTES } from '../batch/batch.ts';
import { ByteSink } from '../codec/byte-sink.ts';
import type { ValueType } from '../table/columns.ts';
import type { DenseColumn } from './dense-column.ts';

/** Parquet's own name for a list's items, which Trino and Spark expect. */
const listOf = (type: arrow.DataType): arrow.DataType => arrow.list(arrow.field('element', type));

const arrowTypes: Readonly<Record<ValueType, arrow.DataType>> = {
  string: arrow.utf8(),
  json: arrow.utf8(),
  bytes: arrow.binary(),
  int: arrow.int64(),
  double: arrow.float64(),
  bool: arrow.bool(),
  empty: arrow.bool(),
  timestamp: arrow.timestamp(arrow.TimeUnit.MICROSECOND, 'UTC'),
  int_list: listOf(arrow.int64()),
  double_list: listOf(arrow.float64()),
};

/** Nearly every value of these is different, so a dictionary would only cost time. */
const plainEncodings: ReadonlyMap<string, Encoding> = new Map([
  ['p_timestamp', Encoding.DELTA_BINARY_PACKED],
  ['p_time_ns', Encoding.DELTA_BINARY_PACKED],
  ['duration_ns', Encoding.PLAIN],
  ['span_id', Encoding.PLAIN],
  ['parent_span_id', Encoding.PLAIN],
]);

/** Kept from one file to the next, since fresh memory costs more to touch than to fill. */
const ipc = new ByteSink();
const ipcSink = {
  write: (bytes: Uint8Array): void => ipc.range(bytes, 0, bytes.length),
  pad: (count: number): void => ipc.ascii('\0'.repeat(count)),
  finish: (): Uint8Array => ipc.finish(),
};

/** One zstd Parquet file. The columns go to the encoder as they lie, in Arrow's IPC format. */
export function encodeParquet(columns: readonly DenseColumn[], rowCount: number): Uint8Array {
  const table = arrow.tableFromColumns(
    columns.map((column): [string, arrow.Column<unknown>] => [
      column.name,
      new arrow.Column([arrowBatch(column, rowCount)]),
    ]),
  );
  ipc.length = 0;
  const ipcBytes = arrow.tableToIPC(table, { format: 'stream', sink: ipcSink })!;
  // `writeParquet` takes over both arguments, and frees them.
  return writeParquet(Table.fromIPCStream(ipcBytes), writerProperties(columns));
}

function arrowBatch(
  { type, validity, nullCount, offsets, data }: DenseColumn,
  length: number,
): arrow.Batch<unknown> {
  const common = { length, nullCount, validity, type: arrowTypes[type] };
  if (type === 'bool' || type === 'empty')
    return new arrow.Batch({ ...common, values: packBits(data, length) });
  if (type !== 'int_list' && type !== 'double_list')
    return new arrow.Batch({ ...common, offsets, values: data });
  const items = new arrow.Batch({
    length: data.length / WORD_BYTES,
    nullCount: 0,
    validity: new Uint8Array(),
    type: arrowTypes[type === 'int_list' ? 'int' : 'double'],
    values: data,
  });
  return new arrow.Batch({
    ...common,
    offsets: offsets!.map((offset) => offset / WORD_BYTES),
    children: [items],
  });
}

function packBits(words: Uint8Array, rowCount: number): Uint8Array {
  const bits = new Uint8Array(Math.ceil(rowCount / 8));
  for (let row = 0; row < rowCount; row++) bits[row >> 3]! |= words[row * WORD_BYTES]! << (row & 7);
  return bits;
}

/** These files last minutes, until compaction, so they are made for speed: bounds alone cost a sixth of it. */
function writerProperties(columns: readonly DenseColumn[]): WriterProperties {
  let builder = new WriterPropertiesBuilder()
    .setCompression(Compression.ZSTD)
    .setStatisticsEnabled(EnabledStatistics.None)
    .setWriteBatchSize(8192);
  for (const { name, type } of columns) {
    const encoding = type === 'json' ? Encoding.PLAIN : plainEncodings.get(name);
    if (encoding !== undefined)
      builder = builder.setColumnDictionaryEnabled(name, false).setColumnEncoding(name, encoding);
  }
  return builder.build();
}

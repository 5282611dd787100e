import type { Signal } from '../table/built-in-columns.ts';

/** Like rows go together, which compresses them and lets readers skip row groups; time orders the rest. */
export const sortOrders: Readonly<Record<Signal, readonly string[]>> = {
  logs: ['service_name', 'p_time_ns'],
  traces: ['service_name', 'operation_name', 'p_time_ns'],
  metrics: ['metric_name', 'service_name', 'series_id', 'p_time_ns'],
};

export const parquetOptions = [
  'FORMAT parquet',
  'COMPRESSION zstd',
  'COMPRESSION_LEVEL 9',
  "ROW_GROUP_SIZE_BYTES '128MiB'",
  'WRITE_BLOOM_FILTER false',
].join(', ');

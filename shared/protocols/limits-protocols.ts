/** Limits of the protocols other than OTLP/HTTP and JSON. */

const KiB = 1024;
const MiB = 1024 * KiB;

export const protocolLimits = {
  /** A Loki or Prometheus request as OTLP, with labels on every sample and no gap in buckets. Beyond: 413. */
  maxRewrittenBytes: 128 * MiB,
  /** Labels of one series, stream or entry; Loki and Mimir allow about 30. Beyond: 400. */
  maxLabels: 1024,
  /** A Loki stream's labels as one text, which bounds its parser's stack. Beyond: its entries are rejected. */
  maxLabelTextLength: 256 * KiB,
  /** From a native histogram's first bucket to its last, all of which are stored. Beyond: it is rejected. */
  maxHistogramBuckets: 65_536,
  /** Characters of Prometheus metadata that a process remembers. Beyond: the older half is forgotten. */
  maxRememberedMetadata: 8 * MiB,
  /** Firehose's own limit on a delivery. Beyond: 400. */
  maxFirehoseRecords: 10_000,
  /** One gzipped Firehose record, inflated. Beyond: it is stored as it came. */
  maxFirehoseRecordBytes: 16 * MiB,
  /** What a gRPC call may send before it is read, which is before its key is checked. Beyond: it waits. */
  grpcCallWindowBytes: 256 * KiB,
  /** What all the calls of one connection may have on the way. Beyond: they wait. */
  grpcConnectionWindowBytes: 16 * MiB,
  /** HTTP/2's own memory for one connection, which bounds its calls. Beyond: new calls are reset. */
  maxGrpcConnectionBytes: 128 * MiB,
} as const;

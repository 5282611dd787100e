import { WORD_BYTES } from '../../../shared/batch/batch.ts';
import { encodeBatch } from '../../../shared/batch/batch-codec.ts';
import { ingestLimits, writerLimits } from '../../../shared/limits.ts';
import type { StreamRef } from '../../../shared/streams/stream.ts';
import { initialSchema } from '../../../shared/table/built-in-columns.ts';
import { emptyState } from '../../../shared/table/log-state.ts';
import { Partitioner } from '../../../shared/writer/partitioner.ts';
import { placeBatches } from '../../../shared/writer/placed-batch.ts';
import { planFiles } from '../../../shared/writer/plan-files.ts';

/** No machine here encodes a million spans a second, so one row stands for all of a request's spans. */
export function lightBatch(stream: StreamRef, number: number, acceptedAt: number) {
  const data = new Uint8Array(BigInt64Array.of(BigInt(acceptedAt) * 1_000_000n).buffer);
  return {
    id: number.toString(16).padStart(32, '0'),
    acceptedAt,
    retryWindowMs: ingestLimits.retryWindowMs,
    stream,
    rowCount: 1,
    columns: [{ source: 'p_time_ns', type: 'int', starts: Uint32Array.of(0), data }],
  } as const;
}

/** The limits under which the writer holds, and puts in one file, as many light batches as it would real ones. */
export function lightLimits(stream: StreamRef, now: number, realBytes: number, batchesPerFile: number) {
  const batch = lightBatch(stream, 0, now);
  const { snapshot } = emptyState(initialSchema(stream.signal));
  const [plan] = planFiles(placeBatches([batch], snapshot.schema), new Partitioner(snapshot));
  return {
    maxHeldBytes: Math.ceil(writerLimits.maxHeldBytes / realBytes) * encodeBatch(batch).length,
    maxFileMemoryBytes: batchesPerFile * (plan.valueBytes + plan.columns.size * WORD_BYTES),
  };
}

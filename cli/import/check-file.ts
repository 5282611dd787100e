import { quote } from '../../shared/errors.ts';
import type { ImportStatus } from '../../shared/export/export-api.ts';
import { rfc3339 } from '../../shared/export/json-lines.ts';
import { ingestLimits } from '../../shared/limits.ts';
import type { Job } from './starting-point.ts';

export interface Findings {
  /** Rows that an earlier run sent, and rows to send. */
  readonly sentRows: number;
  readonly newRows: number;
  /** Whether a row to send has no time but that of its arrival. */
  readonly isDatedByArrival: boolean;
}

/** Reads a file to its end, so that what can be refused here is refused before anything is sent. */
export async function checkFile(
  { source, remarks }: Job,
  sent: number,
  stream: ImportStatus['stream'],
): Promise<Findings> {
  const limitDays = stream?.time_partition_limit_days ?? ingestLimits.defaultTimePartitionDays;
  const oldest = stream?.time_partition ? BigInt(Date.now() - limitDays * 86_400_000) * 1_000_000n : 0n;
  const findings = { sentRows: 0, newRows: 0, isDatedByArrival: false };
  let count = 0;
  for await (const items of source.read()) {
    for (const { rows, time, line } of items) {
      if (++count <= sent) {
        findings.sentRows += rows;
        continue;
      }
      findings.newRows += rows;
      findings.isDatedByArrival ||= time === undefined && source.kind === 'json';
      if (time !== undefined && time < oldest) {
        const problem = `${quote(rfc3339(time))} is older than the stream's limit of ${limitDays} days.`;
        throw remarks.refusal(
          line,
          `${problem} Raise its X-P-Time-Partition-Limit, or import into a new stream.`,
        );
      }
    }
  }
  return findings;
}

import type { Rows } from '../batch/batch.ts';
import { FormatError } from '../errors.ts';
import type { Stream } from '../streams/stream.ts';
import { compilePatterns } from './own-patterns.ts';
import { type PiiPolicy, policiesOf, type SamplingPolicy } from './policy.ts';
import { sampleRows } from './sample-rows.ts';
import { scrubRows } from './scrub-rows.ts';
import { Scrubber } from './scrubber.ts';

const keepAll: SamplingPolicy = { default_rate: 1, rules: [], hash_trace_ids: false };

/** Sampling comes first, so that its rules see values as they were sent and dropped rows cost no search. */
export async function enforcerOf(stream: Stream): Promise<(rows: Rows) => Rows> {
  const { pii, sampling, tail_sampling } = policiesOf(stream);
  // Tail sampling needs the rate's column too.
  const rates = stream.signal === 'metrics' ? undefined : (sampling ?? (tail_sampling && keepAll));
  const scrubber = pii && (await scrubberOf(pii, stream.settings.policySecret));
  return (rows) => {
    const kept = rates ? sampleRows(rows, rates) : rows;
    return scrubber ? scrubRows(kept, scrubber) : kept;
  };
}

async function scrubberOf(pii: PiiPolicy, secret: string | undefined): Promise<Scrubber> {
  if (!secret) throw new FormatError('The secret for hashes is missing.');
  return new Scrubber(pii, await compilePatterns(pii), secret);
}

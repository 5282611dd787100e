import { UnavailableError } from '../../shared/errors.ts';
import { localLimits } from '../../shared/limits.ts';
import type { DataFolder } from '../../shared/local/data-folder.ts';
import type { Monitor } from '../../shared/monitor.ts';
import type { JobResult, UpkeepJob } from '../../shared/upkeep/job.ts';
import { pause, repeat } from './repeat.ts';
import { SupervisedThread } from './supervised-thread.ts';

export type UpkeepInput = UpkeepJob | 'scheduled';
export type UpkeepOutput = JobResult | undefined;

/** Soon, since a laptop's server may not run for long, but after the writer has had the queue to itself. */
const firstPassMs = 10_000;

/** Compaction, retention and deletion, on a thread that starts when first needed. All stop when `signal` aborts. */
export class UpkeepThread {
  private readonly thread: SupervisedThread<UpkeepInput, UpkeepOutput>;

  constructor(
    folder: DataFolder,
    private readonly monitor: Monitor,
    private readonly signal: AbortSignal,
  ) {
    this.thread = new SupervisedThread('upkeep', new URL('./upkeep.js', import.meta.url), folder, monitor);
  }

  /** Resolves when the job is done. It goes on even if its caller leaves. */
  run(job: UpkeepJob): Promise<UpkeepOutput> {
    return this.thread.call(job, this.signal).catch((cause: unknown) => {
      if (!this.signal.aborted) throw cause;
      throw new UnavailableError('The server stopped before the job was done. Ask for it again.', { cause });
    });
  }

  async runOnSchedule(): Promise<void> {
    const { monitor, signal } = this;
    const onFailure = (error: unknown): void => monitor.error('A pass of upkeep failed', { error });
    await pause(firstPassMs, signal);
    await repeat(
      () => this.thread.call('scheduled', signal),
      localLimits.upkeepIntervalMs,
      signal,
      onFailure,
    );
  }
}

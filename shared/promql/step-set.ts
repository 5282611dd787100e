import { evaluationFailed } from './errors.ts';
import { Groups } from './groups.ts';
import { formatLabels } from './labels.ts';
import type { Run } from './run.ts';
import { ABSENT, isEmpty, type Track, type Vector } from './track.ts';

export class StepSet {
  #marks: Uint8Array | undefined;

  has(step: number): boolean {
    return this.#marks?.[step] === 1;
  }

  /** Marks the steps at which both tracks have a sample, and gives those that were marked before. */
  mark(a: Track, b: Track): number[] {
    this.#marks ??= new Uint8Array(a.kinds.length);
    const repeated: number[] = [];
    for (let step = 0; step < a.kinds.length; step++) {
      if (a.kinds[step] === ABSENT || b.kinds[step] === ABSENT) continue;
      if (this.#marks[step]) repeated.push(step);
      this.#marks[step] = 1;
    }
    return repeated;
  }
}

/** Refuses two tracks with the same labels at one step, which an aggregation further out would hide. */
export async function* distinct(vector: Vector, cause: string, run: Run): Vector {
  const seen = new Groups(
    (labels) => labels,
    () => new StepSet(),
  );
  for await (const track of vector) {
    if (isEmpty(track)) continue;
    run.hold(track.kinds.length / 8);
    if (seen.of(track.labels).mark(track, track).length > 0)
      throw evaluationFailed(`Two series have the labels ${formatLabels(track.labels)} after ${cause}.`);
    yield track;
  }
}

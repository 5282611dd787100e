import { keyOf, type Labels } from './labels.ts';
import type { Grouping } from './syntax.ts';
import { checkSeriesCount, groupLabels } from './track.ts';

/** Something for each group of series, in the order in which the groups were first met. */
export class Groups<T> {
  readonly #groups = new Map<string, T>();
  readonly #labelsOf: (labels: Labels) => Labels;
  readonly #create: (labels: Labels) => T;

  constructor(grouping: Grouping | ((labels: Labels) => Labels), create: (labels: Labels) => T) {
    this.#labelsOf = typeof grouping === 'function' ? grouping : (labels) => groupLabels(labels, grouping);
    this.#create = create;
  }

  /** The group of a series, made if it is new. */
  of(seriesLabels: Labels): T {
    const labels = this.#labelsOf(seriesLabels);
    const key = keyOf(labels);
    let group = this.#groups.get(key);
    if (group === undefined) {
      checkSeriesCount(this.#groups.size + 1);
      group = this.#create(labels);
      this.#groups.set(key, group);
    }
    return group;
  }

  find(seriesLabels: Labels): T | undefined {
    return this.#groups.get(keyOf(this.#labelsOf(seriesLabels)));
  }

  values(): Iterable<T> {
    return this.#groups.values();
  }
}

import { RequestError } from '../errors.ts';
import { protocolLimits } from '../limits.ts';

/** Names and values, as Loki and Prometheus have them. */
export type Labels = Map<string, string>;

/** To both, a label with an empty value is the same as none. */
export function addLabel(labels: Labels, name: string, value: string): void {
  if (value === '' || labels.set(name, value).size <= protocolLimits.maxLabels) return;
  const message = `A series, stream or entry has more than ${protocolLimits.maxLabels} labels. Nothing was stored.`;
  throw new RequestError(400, 'too_many_labels', message);
}

/** The value of the first of these names that is there. */
export function firstLabel(labels: Labels, names: readonly string[]): string | undefined {
  if (labels.size === 0) return undefined;
  const name = names.find((candidate) => labels.has(candidate));
  return name && labels.get(name);
}

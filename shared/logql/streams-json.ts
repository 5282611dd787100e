import { type Labels, sortByLabels } from '../promql/labels.ts';
import { labelsJson } from '../promql/result-json.ts';
import type { Entry } from './entry.ts';

/**
 * Entries as Loki's JSON array of streams, each with its entries in the order given.
 * @param categorizes Gives metadata and parsed labels with each entry, and not among its stream's labels.
 */
export function streamsJson(entries: readonly Entry[], categorizes: boolean): string {
  const streams = new Map<string, { labels: Labels; json: string; values: string[] }>();
  for (const entry of entries) {
    const parts = categorizes ? categoriesOf(entry) : undefined;
    const labels = parts?.stream ?? entry.labels;
    const json = labelsJson(labels);
    const stream = streams.get(json) ?? { labels, json, values: [] };
    const extras = (['structuredMetadata', 'parsed'] as const).flatMap((kind) =>
      parts?.[kind].size ? `"${kind}":${labelsJson(parts[kind])}` : [],
    );
    stream.values.push(
      `["${entry.timeNs}",${JSON.stringify(entry.line)}${parts ? `,{${extras.join(',')}}` : ''}]`,
    );
    streams.set(json, stream);
  }
  const all = sortByLabels([...streams.values()]);
  return `[${all.map(({ json, values }) => `{"stream":${json},"values":[${values.join(',')}]}`).join(',')}]`;
}

/** A label that a stage has changed counts as parsed. */
export function categoriesOf(entry: Entry): Record<'stream' | 'structuredMetadata' | 'parsed', Labels> {
  const parts = { stream: new Map(), structuredMetadata: new Map(), parsed: new Map() };
  for (const [name, value] of entry.labels) {
    if (entry.stream.get(name) === value) parts.stream.set(name, value);
    else (entry.metadata.get(name) === value ? parts.structuredMetadata : parts.parsed).set(name, value);
  }
  return parts;
}

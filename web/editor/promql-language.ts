import type { Extension } from '@codemirror/state';
import { type PrometheusClient, PromQLExtension } from '@prometheus-io/codemirror-promql';
import { fetchData, type Scope } from './lookup.ts';

const BASE = '/prometheus/api/v1';

export function promqlLanguage(scope: () => Scope): Extension {
  const names = async (path: string, metric?: string): Promise<string[]> => {
    const params = { 'match[]': metric && `{__name__=${JSON.stringify(metric)}}` };
    return (await fetchData<string[]>(BASE + path, scope(), params)) ?? [];
  };
  // The library's own client would ask about the time just past, and not about the page's.
  const remote: PrometheusClient = {
    metricNames: () => names('/label/__name__/values'),
    labelNames: async (metric) => (await names('/labels', metric)).filter((name) => name !== '__name__'),
    labelValues: (label, metric) => names(`/label/${encodeURIComponent(label)}/values`, metric),
    metricMetadata: async () => (await fetchData(`${BASE}/metadata`, scope())) ?? {},
    // The interface has these, but completion never calls them.
    series: async () => [],
    flags: async () => ({}),
  };
  const extension = new PromQLExtension().setComplete({ remote });
  const lint = extension.getLinter().promQL();
  // Its grammar does not know `$__interval` and its kin.
  return extension
    .setLinter({ promQL: () => (view) => (/^\s*$|\$__/.test(view.state.doc.toString()) ? [] : lint(view)) })
    .asExtension();
}

import { searchOf } from '../explore/filters.ts';
import { equalTo } from '../explore/search-condition.ts';
import type { Search } from '../explore/search-syntax.ts';
import type { SpanFilter } from './trace-schemas.ts';

/** OpenTelemetry's attributes for a GenAI model. A summary shows the first that a span has. */
export const modelKeys = ['gen_ai.request.model', 'gen_ai.response.model'] as const;

export function spanSearchOf(filter: SpanFilter): Search {
  const models = [filter.model_id, filter.model].flatMap((model): Search[] =>
    model === undefined ? [] : [{ kind: 'or', parts: modelKeys.map((key) => equalTo(key, model)) }],
  );
  const attributes = (filter.attribute ?? []).map((pair) => {
    const [, key = '', value = ''] = /^([^=]+)=(.*)/s.exec(pair) ?? /^(.+?)[=:](.*)/s.exec(pair) ?? [];
    return hasAttribute(key, value);
  });
  return searchOf(filter, equalTo('operation', filter.operation), ...models, ...attributes);
}

/** Wherever the key is, even if a built-in field has its name. `resource.` or `scope.` before it says where. */
export function hasAttribute(key: string, value: string): Search {
  const prefixes = ['attributes.', 'resource.', 'scope.'];
  const names = prefixes.map((prefix) => prefix + key);
  if (prefixes.some((prefix) => key.startsWith(prefix))) names.push(key);
  return { kind: 'or', parts: names.map((name) => equalTo(name, value)) };
}

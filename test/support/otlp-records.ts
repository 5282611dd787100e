import { idFields, type Signal } from './otlp-reference.ts';

/**
 * Makes OTLP/JSON requests comparable. Two are the same when they differ only in ways to which OTLP gives
 * no meaning:
 *
 * 1. The order of records, and how they are grouped into requests, resources, scopes and metrics.
 *    An envelope with no record says nothing.
 * 2. The order of the keys in a map. Of a key that comes twice, which OTLP forbids, the last counts.
 * 3. A field at its default (zero, empty text, empty list, empty message) and a field left out. This does
 *    not hold for a list's items, for the members of a `oneof`, or for a histogram's sum, min and max.
 * 4. An id of all zeros and none, on a log record and as a span's parent.
 * 5. The measurements of a point that is flagged as having no recorded value.
 */

const layouts = {
  logs: ['resourceLogs', 'scopeLogs', 'logRecords'],
  traces: ['resourceSpans', 'scopeSpans', 'spans'],
  metrics: ['resourceMetrics', 'scopeMetrics', 'metrics'],
};

const metricTypes = ['gauge', 'sum', 'histogram', 'exponentialHistogram', 'summary'];
const fieldsWithPresence = /^(\w+Value|asInt|asDouble|sum|min|max)$/;
const mapFields = ['attributes', 'filteredAttributes', 'metadata', 'kvlistValue'];
const int64Fields = /(UnixNano|^count|^zeroCount)$/;

/** Each record of a request, with its envelopes. */
export function recordsOf(signal: Signal, request) {
  const [resourcesName, scopesName, itemsName] = layouts[signal];
  return (request[resourcesName] ?? []).flatMap((resource) => {
    const ofResource = canonical({ resource: resource.resource, resourceSchemaUrl: resource.schemaUrl });
    return (resource[scopesName] ?? []).flatMap((scope) => {
      const ofScope = canonical({ scope: scope.scope, scopeSchemaUrl: scope.schemaUrl });
      return (scope[itemsName] ?? [])
        .flatMap((item) => (signal === 'metrics' ? pointsOf(item) : { record: withoutZeroIds(item) }))
        .map((record) => ({ ...ofResource, ...ofScope, ...canonical(record) }));
    });
  });
}

/** The records of all the requests as sorted lines of JSON, which are equal when the records are. */
export function recordLines(signal: Signal, requests: object[]): string[] {
  return requests
    .flatMap((request) => recordsOf(signal, request).map((record) => JSON.stringify(record)))
    .sort();
}

function pointsOf(metric) {
  const type = metricTypes.find((name) => metric[name]);
  if (!type) return [];
  const { dataPoints = [], ...properties } = metric[type];
  return dataPoints.map((point) => {
    const { attributes, startTimeUnixNano, timeUnixNano, flags, exemplars } = point;
    const record =
      flags & 1 ? { attributes, startTimeUnixNano, timeUnixNano, flags, exemplars } : { ...point };
    if (type === 'summary' && record.sum === 0) record.sum = undefined;
    return { metric: { ...metric, [type]: undefined, type, ...properties }, record };
  });
}

function withoutZeroIds(record) {
  return Object.fromEntries(
    Object.entries(record).filter(([name, id]) => !(idFields.has(name) && /^0+$/.test(id))),
  );
}

function canonical(value) {
  if (typeof value !== 'object') return value;
  if (Array.isArray(value)) return value.map(canonical);
  const fields = {};
  for (const name of Object.keys(value).sort()) {
    if (value[name] === undefined) continue;
    const field = mapFields.includes(name) ? canonicalMap(value[name]) : canonical(value[name]);
    if (fieldsWithPresence.test(name) || !isDefault(name, field)) fields[name] = field;
  }
  return fields;
}

/** Pairs of key and value, in order of key. */
function canonicalMap(list) {
  const keyValues = Array.isArray(list) ? list : (list.values ?? []);
  const map = new Map(keyValues.map(({ key = '', value = {} }) => [key, canonical(value)]));
  return [...map].sort(([a], [b]) => (a < b ? -1 : 1));
}

function isDefault(name, value) {
  if (typeof value === 'object') return Object.keys(value).length === 0;
  return !value || (value === '0' && int64Fields.test(name));
}

import { entriesOf } from '../../shared/batch/column-values.ts';
import { decodeJsonEvents } from '../../shared/ingest/json-events.ts';
import { decodeOtlp } from '../../shared/otlp/decode.ts';
import { applyPolicies } from '../../shared/policies/apply-policies.ts';
import { streamSchema } from '../../shared/streams/stream.ts';

export const NOW = Date.UTC(2026, 0, 15, 12);

export function streamWith(policies, signal = 'json', policySecret = 'secret') {
  const settings = { policies, policySecret };
  return streamSchema.parse({ formatVersion: 1, name: 's', id: '1', signal, createdAt: 0, settings });
}

/** Rows as objects. A key is its path with `/` between levels, after its scope unless that is the record. */
export function recordsOf({ rowCount, columns }) {
  const records = Array.from({ length: rowCount }, () => ({}));
  for (const column of columns) {
    const { source } = column;
    const name = source.path ? [source.scope, ...source.path].join('/').replace(/^record\//, '') : source;
    for (const { start, end, value } of entriesOf(column)) {
      for (let row = start; row < end; row++) {
        if (name in records[row]) throw new Error(`Row ${row} has ${name} twice.`);
        records[row][name] = value;
      }
    }
  }
  return records;
}

/** `events` may be JSON text, for what `JSON.stringify` cannot write. */
export async function policeEvents(policies, events, secret?: string) {
  const { rows } = decodeJsonEvents(
    Buffer.from(typeof events === 'string' ? events : JSON.stringify(events)),
    NOW,
  );
  const records = recordsOf(await applyPolicies(rows, streamWith(policies, 'json', secret)));
  return records.map(({ p_time_ns, ...rest }) => rest);
}

export async function policeOtlp(policies, signal, request) {
  const { rows } = decodeOtlp(signal, 'json', Buffer.from(JSON.stringify(request)), NOW);
  return recordsOf(await applyPolicies(rows, streamWith(policies, signal)));
}

const resourceOf = (service) => ({ attributes: [{ key: 'service.name', value: { stringValue: service } }] });

export const traces = (spans, service = 'shop') => ({
  resourceSpans: [{ resource: resourceOf(service), scopeSpans: [{ spans }] }],
});
export const logs = (logRecords, service = 'shop') => ({
  resourceLogs: [{ resource: resourceOf(service), scopeLogs: [{ logRecords }] }],
});
export const gauge = (dataPoints) => ({
  resourceMetrics: [{ scopeMetrics: [{ metrics: [{ name: 'm', gauge: { dataPoints } }] }] }],
});

export function span(traceId, { at = NOW, ms = 1, ...rest } = {}) {
  const times = { startTimeUnixNano: `${at}000000`, endTimeUnixNano: `${at + ms}000000` };
  return { traceId, spanId: '1'.repeat(16), name: 'work', ...times, ...rest };
}

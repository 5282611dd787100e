import { eventually } from '../support/server.ts';
import { callDemo } from './use-browser.ts';

export interface Line {
  ms: number;
  body: string;
  level?: string;
  attributes?: Record<string, string>;
}

const pairs = (values: Record<string, string>) =>
  Object.entries(values).map(([key, stringValue]) => ({ key, value: { stringValue } }));

/** Sends one service's logs over OTLP. */
export function sendLogs(stream: string, service: string, lines: Line[]) {
  const logRecords = lines.map(({ ms, body, level = 'INFO', attributes = {} }) => ({
    timeUnixNano: `${ms}000000`,
    severityText: level,
    body: { stringValue: body },
    attributes: pairs(attributes),
  }));
  const resource = { attributes: pairs({ 'service.name': service }) };
  const request = { resourceLogs: [{ resource, scopeLogs: [{ logRecords }] }] };
  return callDemo('POST', '/v1/logs', request, { 'x-p-stream': stream });
}

/** Waits until a stream has this many logs. */
export function committed(stream: string, count: number) {
  const path = `/api/v1/logs/histogram?stream=${stream}&start_time=1d`;
  return eventually(async () => (await callDemo('GET', path)).total === count, `${count} logs in ${stream}`);
}

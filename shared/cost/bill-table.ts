import type { Bill } from './bill.ts';

type Row = readonly [label: string, cell?: (bill: Bill) => string];

const grouped = (value: number, digits: number): string =>
  value.toLocaleString('en-US', { minimumFractionDigits: digits, maximumFractionDigits: digits });

/** Cents would claim more than an estimate of thousands knows. */
const dollars = (value: number): string => `$${grouped(value, value < 100 ? 2 : 0)}`;

const rows: readonly Row[] = [
  ['GB a day', ({ gb_per_day }) => gb_per_day.toLocaleString('en-US', { maximumSignificantDigits: 12 })],
  ['KB a request', ({ request_kb }) => (request_kb > 0 ? grouped(request_kb, 0) : '-')],
  [''],
  ['API Gateway', ({ lakelet }) => dollars(lakelet.gateway)],
  ['Lambda: ingest', ({ lakelet }) => dollars(lakelet.ingest)],
  ['SQS', ({ lakelet }) => dollars(lakelet.queue)],
  ['Lambda: writer', ({ lakelet }) => dollars(lakelet.writer)],
  ['Lambda: upkeep', ({ lakelet }) => dollars(lakelet.upkeep)],
  ['S3 requests', ({ lakelet }) => dollars(lakelet.s3_requests)],
  ['S3 storage', ({ lakelet }) => dollars(lakelet.s3_storage)],
  ['Queries', ({ lakelet }) => dollars(lakelet.queries)],
  ['Alarms, metrics and logs', ({ lakelet }) => dollars(lakelet.monitoring)],
  ['Secrets Manager', ({ lakelet }) => dollars(lakelet.secret)],
  ['Lakelet, a month', ({ lakelet }) => dollars(lakelet.total)],
  [''],
  ['Ingestion', ({ cloudwatch }) => dollars(cloudwatch.ingestion)],
  ['Storage', ({ cloudwatch }) => dollars(cloudwatch.storage)],
  ['Logs Insights', ({ cloudwatch }) => dollars(cloudwatch.queries)],
  ['CloudWatch Logs, a month', ({ cloudwatch }) => dollars(cloudwatch.total)],
  [''],
  ['Running at once: ingest', ({ concurrency }) => grouped(concurrency.ingest, 1)],
  ['Running at once: writer', ({ concurrency }) => grouped(concurrency.writer, 1)],
  ['Running at once: upkeep', ({ concurrency }) => grouped(concurrency.maintenance, 1)],
];

/** A column for each bill. */
export function billTable(bills: readonly Bill[]): string {
  const labelWidth = Math.max(...rows.map(([label]) => label.length));
  const columns = bills.map((bill) => {
    const cells = rows.map(([, cell]) => cell?.(bill) ?? '');
    const width = Math.max(...cells.map(({ length }) => length));
    return cells.map((cell) => cell.padStart(width));
  });
  return rows
    .map(([label], row) =>
      [label.padEnd(labelWidth), ...columns.map((cells) => cells[row])].join('    ').trimEnd(),
    )
    .join('\n');
}

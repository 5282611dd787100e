import { jsonLines, logRows, spanRows } from '../clickhouse/rows.ts';
import { createLogTable, createSpanTable, createTraceTimes } from '../clickhouse/tables.ts';
import { type Capture, uuidMark } from './grow.ts';

const ROWS_PER_INSERT = 500_000;

const asNumber = (hex: string) => `reinterpretAsUInt128(unhex(${hex}))`;
const freshId = (id: string) =>
  `left(lower(hex(reinterpretAsFixedString(bitXor(${asNumber(id)}, ${asNumber('mask')})))), length(${id}))`;
const freshText = (text: string) => `replaceAll(${text}, '${uuidMark}', tail)`;
const freshMap = (map: string) => `mapApply((k, v) -> (k, ${freshText('v')}), ${map})`;
const shifted = (time: string) => `addNanoseconds(${time}, shift)`;

/** What `grow.ts` does to a copy, in SQL. */
const changes = {
  traces: {
    ParentSpanId: freshId('ParentSpanId'),
    Duration: `Duration + reinterpretAsUInt16(unhex(substring(${freshId('SpanId')}, 1, 4)))`,
    SpanAttributes: freshMap('SpanAttributes'),
    StatusMessage: freshText('StatusMessage'),
    'Events.Timestamp': `arrayMap(time -> ${shifted('time')}, "Events.Timestamp")`,
    'Events.Attributes': `arrayMap(pairs -> ${freshMap('pairs')}, "Events.Attributes")`,
  },
  logs: { Body: freshText('Body'), LogAttributes: freshMap('LogAttributes') },
};

/** Fills the table named after the signal, and merges it fully. Growing it in SQL saves gigabytes of JSON. */
export async function loadClickHouse(session, { signal, templates, copies, rows }: Capture) {
  const [create, rowsOf] = signal === 'traces' ? [createSpanTable, spanRows] : [createLogTable, logRows];
  const template = `${signal}_template`;
  const derived = signal === 'traces' ? createTraceTimes(signal) : [];
  for (const sql of [create(template), create(signal), ...derived]) session.query(sql);
  const values = Buffer.concat(templates.map((request) => jsonLines(rowsOf(request))));
  await session.insert({ table: template, values, format: 'JSONEachRow' });

  const changed = {
    Timestamp: shifted('Timestamp'),
    TraceId: freshId('TraceId'),
    SpanId: freshId('SpanId'),
    ResourceAttributes: freshMap('ResourceAttributes'),
    ...changes[signal],
  };
  const names = session
    .query(`SELECT name FROM system.columns WHERE table = '${template}'`, 'TSV')
    .trim()
    .split('\n');
  const selected = names.map((name) => changed[name] ?? `"${name}"`);
  const step = Math.ceil((ROWS_PER_INSERT * copies.length) / rows);
  for (let at = 0; at < copies.length; at += step) {
    const tuples = copies
      .slice(at, at + step)
      .map(({ mask, shiftNs, uuidTail }) => `('${mask.toString('hex')}', ${shiftNs}, '${uuidTail}')`);
    await session.queryAsync(`INSERT INTO ${signal} SELECT ${selected.join(', ')}
      FROM values('mask String, shift Int64, tail String', ${tuples.join(', ')}) AS copies
      CROSS JOIN ${template}`);
  }
  session.query(`DROP TABLE ${template}`);
  for (const table of signal === 'traces' ? [signal, 'traces_times'] : [signal])
    await session.queryAsync(`OPTIMIZE TABLE ${table} FINAL`);
}

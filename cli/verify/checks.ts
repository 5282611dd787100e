import { tableLimits, upkeepLimits } from '../../shared/limits.ts';
import { foldedName } from '../../shared/streams/stream-names.ts';
import { DAY_MS } from '../../shared/time-units.ts';
import { ApiError } from '../api-client.ts';
import type { Probe } from './probe.ts';
import type { ScratchStream } from './scratch-stream.ts';

export interface Finding {
  /** `noted` is a limit of the deployment that is no fault in it. */
  readonly outcome: 'passed' | 'failed' | 'noted' | 'not checked';
  /** What was seen, or how to check by hand. */
  readonly detail: string;
}

export interface Setting {
  readonly stream: ScratchStream;
  /** A row of this run, which is committed already. */
  readonly first: Probe;
  /** The engine that is being checked. */
  readonly engine: string;
  readonly quick: boolean;
}

export interface Check {
  readonly title: string;
  /** True when it is about Athena or API Gateway, and means nothing on a local server. */
  readonly onlyOnAws?: true;
  /** A throw is a failure. */
  run(setting: Setting): Promise<Finding> | Finding;
}

const cleanUpDays = Math.ceil((upkeepLimits.logRetentionMs + upkeepLimits.sweepIntervalMs) / DAY_MS);
/** The time filter's row is dated this far back, which puts it in another day's file. */
const backdatedMs = DAY_MS;

export const checks: readonly Check[] = [
  {
    title: 'A table with commits is read',
    run: ({ stream, first }) => readsBack(stream, [first], 'the row'),
  },
  { title: 'Times come back exactly', run: exactTimes },
  { title: 'A time filter lowers the bytes scanned', run: timeFilter },
  {
    title: 'Gzipped protobuf is accepted',
    run: async ({ stream }) => readsBack(stream, [await stream.write({ gzip: true })], 'the row'),
  },
  { title: 'Gzipped JSON is accepted', run: gzippedJson },
  { title: 'A table with a checkpoint is read', run: checkpoint },
  { title: 'A table whose old log was cleaned is read', run: cleanedLog },
  {
    title: 'Athena reads an empty table',
    onlyOnAws: true,
    run: ({ stream }) =>
      byHand(
        `The API answers for an empty table without naming it to Athena. Delete this stream's rows (docs/upkeep.md), then in Athena's console run: SELECT count(*) FROM ${foldedName(stream.name)}`,
      ),
  },
  {
    title: "Athena's type for a timestamp",
    onlyOnAws: true,
    run: ({ stream }) =>
      byHand(
        `The API gives every engine's timestamps one type. In Athena's console run: SELECT typeof(p_timestamp) FROM ${foldedName(stream.name)} LIMIT 1`,
      ),
  },
  {
    title: 'A throttled or slow ingest function gives a status that clients retry',
    onlyOnAws: true,
    run: () =>
      byHand(
        'This would interrupt real senders. Run "aws lambda put-function-concurrency --reserved-concurrent-executions 0" on the ingest function, POST to /v1/logs, and undo it with "delete-function-concurrency". For a timeout, set the function\'s to 1 s and send a large request. Clients retry only 429, 502, 503 and 504.',
      ),
  },
];

function byHand(detail: string): Finding {
  return { outcome: 'not checked', detail };
}

function judged(holds: boolean, detail: string): Finding {
  return { outcome: holds ? 'passed' : 'failed', detail };
}

async function readsBack(stream: ScratchStream, probes: readonly Probe[], what: string): Promise<Finding> {
  const sql = `SELECT body FROM ${stream.table} WHERE body IN (${probes.map(() => '?').join(', ')})`;
  const { rows, engine } = await stream.query(sql, { params: probes.map(({ body }) => body) });
  if (rows.length === probes.length) return judged(true, `${engine} returned ${what}.`);
  return judged(false, `${engine} returned ${rows.length} rows where ${probes.length} were written.`);
}

async function exactTimes({ stream, first }: Setting): Promise<Finding> {
  const sql = `SELECT p_timestamp, p_time_ns FROM ${stream.table} WHERE body = ?`;
  const [timestamp, timeNs] = (await stream.query(sql, { params: [first.body] })).rows[0] ?? [];
  const isExact =
    Date.parse(String(timestamp)) === Number(first.timeNs / 1_000_000n) && timeNs === String(first.timeNs);
  return judged(isExact, `${first.timeNs} ns came back as ${timeNs} and ${timestamp}.`);
}

async function timeFilter({ stream, first }: Setting): Promise<Finding> {
  await stream.write({ ageMs: backdatedMs });
  const sql = `SELECT max(body) FROM ${stream.table}`;
  const { bytes_scanned: whole } = await stream.query(sql);
  const { bytes_scanned: recent } = await stream.query(sql, {
    start_time: Number(first.timeNs / 1_000_000n),
  });
  return judged(recent > 0 && recent < whole, `${recent} bytes with start_time, and ${whole} without.`);
}

async function gzippedJson({ stream }: Setting): Promise<Finding> {
  try {
    return await readsBack(stream, [await stream.write({ encoding: 'json', gzip: true })], 'the row');
  } catch (error) {
    const wasDamaged = error instanceof ApiError && error.status === 400 && /gateway/i.test(error.message);
    if (!wasDamaged) throw error;
    return { outcome: 'noted', detail: `It is refused, and the sender is told why: ${error.message}` };
  }
}

/** Each row is sent once the last is stored, so each is a commit of its own. */
async function checkpoint({ stream, quick }: Setting): Promise<Finding> {
  if (quick) return byHand('Run again without --quick.');
  const { commitsPerCheckpoint } = tableLimits;
  const probes: Probe[] = [];
  while (probes.length <= commitsPerCheckpoint) probes.push(await stream.write());
  const what = `the rows of ${probes.length} commits; the writer makes a checkpoint every ${commitsPerCheckpoint}, which only the bucket shows (_delta_log/_last_checkpoint)`;
  return readsBack(stream, probes, what);
}

/** Rows of a run some days ago, with a checkpoint after them, can be found only through a checkpoint. */
async function cleanedLog({ stream, engine }: Setting): Promise<Finding> {
  const sql = `SELECT count(*) FROM ${stream.table}`;
  const old = { end_time: Date.now() - cleanUpDays * DAY_MS - backdatedMs };
  const expected = Number((await stream.query(sql, { ...old, engine: 'duckdb' })).rows[0]?.[0]);
  if (expected <= tableLimits.commitsPerCheckpoint) {
    return byHand(`Upkeep cleans a log after some days. Run again ${cleanUpDays + 1} days after a full run.`);
  }
  const found = Number((await stream.query(sql, old)).rows[0]?.[0]);
  return judged(
    found === expected,
    `${engine} returned ${found} of ${expected} rows whose commits are due for clean-up. Only the bucket shows that they are gone.`,
  );
}

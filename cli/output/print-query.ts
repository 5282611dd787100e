import { buffer } from 'node:stream/consumers';
import { z } from 'zod';
import { queryLimits } from '../../shared/limits.ts';
import { decodeUnicode } from '../../shared/query/decode-unicode.ts';
import type { EngineName } from '../../shared/query/query-engine.ts';
import { ApiClient } from '../api-client.ts';
import { CommandError } from '../command-error.ts';
import { printable } from '../printable.ts';
import { fetchAnswer } from './fetch-answer.ts';
import { tableLines } from './table.ts';

export interface QueryOptions {
  readonly endpoint: string;
  readonly format: 'table' | 'json' | 'csv';
  readonly startTime?: string;
  readonly endTime?: string;
  readonly limit?: number;
  /** JSON text. */
  readonly params?: string;
  readonly engine?: EngineName;
}

/** What a shell reports for a program that Ctrl-C ended. */
const INTERRUPTED = 130;
const LINES_PER_WRITE = 1000;

const answerSchema = z.object({
  columns: z.array(z.object({ name: z.string(), type: z.string() })),
  rows: z.array(z.array(z.unknown())),
});

/** Rows go to standard output, and everything else to standard error. */
export async function printQuery(sql: string | undefined, options: QueryOptions): Promise<void> {
  const client = ApiClient.fromOptions(options);
  const body = requestBody(sql === undefined || sql === '-' ? await readSql(sql === '-') : sql, options);
  const answer = await fetchAnswer(client, body);
  if (!answer) {
    process.exitCode = INTERRUPTED;
    return;
  }
  if (options.format === 'table') await printTable(answer.text);
  else await write(forOutput(options.format === 'json' ? `${answer.text}\n` : answer.text));

  const counter = (name: string): string => printable(answer.headers.get(`x-lakelet-${name}`) ?? '');
  const rows = Number(counter('total-rows'));
  if (options.format === 'table') {
    const files = counted(Number(counter('files-scanned')), 'file');
    const time = `${counter('execution-time-ms')} ms`;
    console.error(`${counted(rows, 'row')} in ${time}, from ${files} on ${counter('engine')}`);
  }
  if (counter('truncated') === 'true') {
    const canRaise = rows === (options.limit ?? queryLimits.defaultRows) && rows < queryLimits.maxRows;
    const remedy = canRaise ? 'Raise --limit for more.' : 'Select fewer columns, or a shorter time range.';
    console.error(`warning: the answer was truncated to ${counted(rows, 'row')}. ${remedy}`);
  }
}

async function readSql(isAskedFor: boolean): Promise<string> {
  const sql = process.stdin.isTTY && !isAskedFor ? '' : decodeUnicode(await buffer(process.stdin));
  if (sql === undefined) throw new CommandError('The query is not UTF-8 or UTF-16 text. Save it as UTF-8.');
  if (sql.trim() === '') throw new CommandError('Give a query, as an argument or on standard input.');
  return sql;
}

function requestBody(
  sql: string,
  { startTime, endTime, limit, engine, format, params }: QueryOptions,
): string {
  const fields = JSON.stringify({
    sql,
    start_time: startTime,
    end_time: endTime,
    limit,
    engine,
    format: format === 'csv' ? 'csv' : 'json',
  });
  // The parameters go as they were typed, since parsing them would round integers past 2^53.
  return params === undefined ? fields : `${fields.slice(0, -1)},"params":${params}}`;
}

async function printTable(json: string): Promise<void> {
  const { columns, rows } = answerSchema.parse(JSON.parse(json));
  const lines = tableLines(columns, rows);
  for (let start = 0; start < lines.length; start += LINES_PER_WRITE) {
    if (!(await write(`${lines.slice(start, start + LINES_PER_WRITE).join('\n')}\n`))) return;
  }
}

/** A file or a pipe gets the server's own text, and a terminal gets nothing that it would obey. */
function forOutput(text: string): string {
  return process.stdout.isTTY ? text.split(/\r?\n/).map(printable).join('\n') : text;
}

/** False when the text could not be written, as when `head` has read enough. */
function write(text: string): Promise<boolean> {
  return new Promise((resolve) => process.stdout.write(text, (error) => resolve(!error)));
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

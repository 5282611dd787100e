import { finished } from 'node:stream/promises';
import { CsvError, type Options, Parser } from 'csv-parse';
import { parse } from 'csv-parse/sync';
import { importLimits } from '../../shared/limits.ts';
import type { Remarks } from './source.ts';
import type { Text } from './text.ts';

export interface Row {
  /** Without the spaces around them, unless those are inside quotes. */
  readonly cells: readonly string[];
  readonly line: number;
}

export interface Dialect {
  readonly delimiter: string;
  /** False when a quote is a character like any other. */
  readonly quotes: boolean;
}

/** Gathers the rows that are not empty, and counts lines, which the parser does wrongly for a quoted CRLF. */
class RowCollector {
  rows: Row[] = [];
  line = 1;

  options({ delimiter, quotes }: Dialect): Options {
    return {
      delimiter,
      quote: quotes ? '"' : false,
      record_delimiter: ['\r\n', '\n', '\r'],
      relax_column_count: true,
      // A quote in the middle of a field, as in `5" disk`, is just a character.
      relax_quotes: true,
      trim: true,
      raw: true,
      max_record_size: importLimits.maxRecordBytes,
      on_record: (parsed: unknown) => {
        const { record, raw } = parsed as { record: string[]; raw: string };
        this.add(record, raw);
        return null;
      },
    };
  }

  private add(cells: string[], raw: string): void {
    const spanning = raw.includes('"') ? cells.filter((cell) => /[\r\n]/.test(cell)) : [];
    // The same lenience would let a stray quote swallow the lines up to the next one.
    if (spanning.some((cell) => !raw.includes(`"${cell.replaceAll('"', '""')}"`)))
      throw new CsvError('CSV_QUOTE_NOT_CLOSED', 'A quote is not closed');
    if (cells.some((cell) => cell !== '')) this.rows.push({ cells, line: this.line });
    this.line += 1 + (spanning.join().match(/\r\n?|\n/g)?.length ?? 0);
  }
}

/** The whole rows at the start of a text, up to any fault. */
export function headRows({ head, isWhole }: Text, dialect: Dialect): Row[] {
  const collector = new RowCollector();
  try {
    parse(head, collector.options(dialect));
  } catch (error) {
    if (error instanceof CsvError) return collector.rows;
    throw error;
  }
  return isWhole ? collector.rows : collector.rows.slice(0, -1);
}

export async function* csvRows(text: Text, dialect: Dialect, remarks: Remarks): AsyncGenerator<Row[]> {
  const collector = new RowCollector();
  const parser = new Parser(collector.options(dialect)).resume();
  // Its faults reach the callbacks below.
  parser.on('error', () => {});
  try {
    for await (const block of text.blocks()) {
      await new Promise<void>((resolve, reject) =>
        parser.write(block, (error) => (error ? reject(error) : resolve())),
      );
      yield collector.rows.splice(0);
    }
    await finished(parser.end());
    yield collector.rows;
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (error.code === 'CSV_MAX_RECORD_SIZE') throw remarks.tooLong(collector.line);
    const problem = 'A field starts with a quote and does not end with one.';
    throw remarks.refusal(
      collector.line,
      `${problem} If the file does not quote its fields, give --no-quotes.`,
    );
  }
}

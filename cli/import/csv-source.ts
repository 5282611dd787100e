import { quote } from '../../shared/errors.ts';
import { ColumnProfile, type ColumnType, textType } from './csv-columns.ts';
import { type Header, headerOf, type Table } from './csv-layout.ts';
import { csvRows, type Row } from './csv-rows.ts';
import type { ReadOptions } from './options.ts';
import { InvalidRecord, type Item, type Remarks, type Source } from './source.ts';
import { counted } from './terminal.ts';
import type { Text } from './text.ts';
import type { TimeReader } from './times.ts';

const totalLabel = /^((grand |sub)?totals?|sum|summe|gesamt|totale?|totaal|итого|合计|合計):?$/i;

/** An event for each row, without its empty cells. The whole file is read first, to give each column one type. */
export async function csvSource(
  text: Text,
  table: Table,
  options: ReadOptions,
  times: TimeReader,
  remarks: Remarks,
): Promise<Source> {
  const header = headerOf(table, options, remarks);
  const { names } = header;
  const indexOf = (name: string): number => {
    if (names.includes(name)) return names.indexOf(name);
    const known = names.slice(0, 30).map(quote).join(', ');
    throw remarks.refusal(header.line || undefined, `There is no column ${quote(name)}. There are ${known}.`);
  };
  const timeIndex = options.timeField === undefined ? -1 : indexOf(options.timeField);
  const textIndexes = (options.text ?? []).map(indexOf);

  async function* dataRows(): AsyncGenerator<Row[]> {
    for await (const rows of csvRows(text, table, remarks)) {
      const data = rows.filter(({ line }) => line > header.line);
      // Files that were joined have their header more than once.
      yield data.filter(({ cells, line }) => {
        if (names.length < 2 || !names.every((name, index) => cells[index] === name)) return true;
        remarks.warn('repeated header', line, 'This repeats the header, and is left out.');
        return false;
      });
    }
  }

  const profiles = names.map((name, index) =>
    textIndexes.includes(index) ? undefined : new ColumnProfile(name),
  );
  const profile = (row: Row): void => {
    if (misfit(row, header, options)) return;
    for (const [index, column] of profiles.entries()) column?.add(row.cells[index] ?? '', row.line);
  };
  let last: Row | undefined;
  for await (const rows of dataRows()) {
    for (const row of rows) {
      if (last) profile(last);
      last = row;
    }
  }
  const totals = last && isLeftOutAsTotals(last, options, remarks) ? last.line : undefined;
  if (last && !totals) profile(last);
  const marks = [...new Set(profiles.flatMap((profile) => profile?.marks() ?? []))];
  const types = profiles.map(
    (profile) => profile?.type(options.decimal, marks, table.delimiter, remarks) ?? textType,
  );
  const keys = names.map((name) => `,${JSON.stringify(name)}:`);

  function itemOf(row: Row): Item | [] {
    const { cells, line } = row;
    if (line === totals) return [];
    const problem = misfit(row, header, options);
    if (problem) throw new InvalidRecord(problem);
    const { time, rewritten } = timeIndex < 0 ? {} : times.read(cells[timeIndex] ?? '', line);
    let members = '';
    for (const [index, type] of types.entries()) {
      const cell = cells[index];
      if (cell)
        members += keys[index] + (index === timeIndex && rewritten ? `"${rewritten}"` : type.json(cell));
    }
    return { bytes: Buffer.from(`{${members.slice(1)}}`), line, rows: 1, time };
  }

  return {
    kind: 'json',
    description: describe(names, types),
    async *read() {
      for await (const rows of dataRows())
        yield rows.flatMap((row) => remarks.attempt(row.line, () => itemOf(row)));
    },
  };
}

function isLeftOutAsTotals({ cells, line }: Row, { totals }: ReadOptions, remarks: Remarks): boolean {
  const label = cells.find((cell) => cell !== '') ?? '';
  if (totals || !totalLabel.test(label)) return totals === 'skip';
  throw remarks.refusal(
    line,
    `The last row (${quote(label)}) looks like totals. Give --totals skip or --totals keep.`,
  );
}

function misfit({ cells }: Row, { names, required }: Header, { shortRows }: ReadOptions): string | undefined {
  const isLong = cells.length > names.length && cells.slice(names.length).some((cell) => cell !== '');
  if (!isLong && (cells.length >= required || shortRows)) return undefined;
  const problem = `This row (${quote(cells.join(' '))}) has ${counted(cells.length, 'field')}, and the header has ${names.length}.`;
  return isLong ? problem : `${problem} If rows leave out their last fields, give --short-rows.`;
}

function describe(names: readonly string[], types: readonly ColumnType[]): string {
  const numbers = names.filter((_, index) => types[index]?.isNumber);
  const listed = numbers.length > 8 ? `${numbers.length} of them` : numbers.map(quote).join(', ') || 'none';
  return `CSV of ${counted(names.length, 'column')}, with numbers in ${listed}`;
}

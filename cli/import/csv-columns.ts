import { quote } from '../../shared/errors.ts';
import { DIGITS, numberOf } from './csv-numbers.ts';
import type { DecimalMark } from './options.ts';
import type { Remarks } from './source.ts';

interface Cell {
  readonly text: string;
  readonly line: number;
}

export interface ColumnType {
  readonly isNumber: boolean;
  /** Of a cell that is not empty. */
  json(cell: string): string;
}

export const textType: ColumnType = { isNumber: false, json: (cell) => JSON.stringify(cell) };

const placeholder = /^(n\/?a|#.+[!?]|#N\/A|null|none|nil|nan|[+-]?inf(inity)?|-+|\\N)$/i;
const measure = /^(-?\p{Sc} ?-?[\d.,]+|-?[\d.,]+\s?[\p{Sc}\p{L}%°/]{1,5})$/u;

/** What all the cells of a column look like, from which it gets one type. */
export class ColumnProfile {
  private readonly counts = { numbers: 0, booleans: 0, texts: 0, measures: 0 };
  /** The first cell of each sort. `point` and `comma` are numbers with that decimal mark only. */
  private readonly first: { [Sort in DecimalMark | 'ambiguous' | 'digits' | 'other']?: Cell } = {};
  private readonly hasFraction = { point: false, comma: false };

  constructor(private readonly name: string) {}

  add(text: string, line: number): void {
    if (text === '') return;
    const sort = this.count(text);
    if (sort) this.first[sort] ??= { text, line };
  }

  /** The marks that its cells prove, if it is a column of numbers. */
  marks(): DecimalMark[] {
    return this.isNumeric() ? (['point', 'comma'] as const).filter((mark) => this.first[mark]) : [];
  }

  /** `given` is the user's word, and `inFile` what all the columns prove together. */
  type(
    given: DecimalMark | undefined,
    inFile: readonly DecimalMark[],
    delimiter: string,
    remarks: Remarks,
  ): ColumnType {
    const { counts, first } = this;
    if (counts.booleans > 0 && counts.numbers + counts.texts === 0 && !first.other)
      return { isNumber: false, json: (cell) => cell.toLowerCase() };
    if (first.other && counts.measures === counts.texts && counts.texts > counts.numbers) {
      const message = `Values such as ${quote(first.other.text)} have a unit, so ${quote(this.name)} stays text.`;
      remarks.warn(`text in ${this.name}`, first.other.line, message);
    }
    if (!this.isNumeric()) return textType;
    const mark = given ?? this.chooseMark(inFile, delimiter, remarks);
    const odd = first.other ?? first[mark === 'point' ? 'comma' : 'point'];
    if (odd) {
      const message = `${quote(odd.text)} is not a number as others in ${quote(this.name)} are. Such values stay text.`;
      remarks.warn(`text in ${this.name}`, odd.line, message);
    }
    const hasFraction = this.hasFraction[mark];
    return {
      isNumber: true,
      json(cell) {
        const number = numberOf(cell, mark);
        if (typeof number !== 'string') return JSON.stringify(cell);
        // A key gets a column for each type, so `12` among `12.5` becomes a double too.
        return hasFraction && /^-?\d{1,15}$/.test(number) ? `${number}.0` : number;
      },
    };
  }

  private count(text: string): keyof ColumnProfile['first'] | undefined {
    const [point, comma] = [numberOf(text, 'point'), numberOf(text, 'comma')];
    if (typeof point !== 'string' && typeof comma !== 'string') {
      if (point === DIGITS || comma === DIGITS) return 'digits';
      if (!/^(true|false)$/i.test(text)) {
        if (!placeholder.test(text)) this.counts.texts++;
        if (measure.test(text)) this.counts.measures++;
        return 'other';
      }
      this.counts.booleans++;
      return undefined;
    }
    this.counts.numbers++;
    this.hasFraction.point ||= typeof point === 'string' && /[.e]/i.test(point);
    this.hasFraction.comma ||= typeof comma === 'string' && /[.e]/i.test(comma);
    if (point === comma) return undefined;
    return typeof comma !== 'string' ? 'point' : typeof point !== 'string' ? 'comma' : 'ambiguous';
  }

  /** One value such as `00123` shows that the column holds codes. */
  private isNumeric(): boolean {
    const { numbers, booleans, texts } = this.counts;
    return numbers > texts + booleans && !this.first.digits;
  }

  private chooseMark(inFile: readonly DecimalMark[], delimiter: string, remarks: Remarks): DecimalMark {
    const { point, comma, ambiguous } = this.first;
    const ask = ({ text, line }: Cell, problem: string): Error =>
      remarks.refusal(
        line,
        `${quote(text)} in ${quote(this.name)} ${problem}. Give --decimal point or --decimal comma, or keep the column as text with --text.`,
      );
    if (point && comma)
      throw ask(comma, `has a decimal comma, and ${quote(point.text)} on line ${point.line} a point`);
    if (comma && delimiter === ',') throw ask(comma, 'may be a number or a list');
    if (point || comma || !ambiguous) return comma ? 'comma' : 'point';
    const [proven] = inFile;
    if (proven && inFile.length === 1) return proven;
    if (delimiter !== ',' || ambiguous.text.includes(','))
      throw ask(ambiguous, 'is ambiguous: its mark may set off decimals or thousands');
    const message = `${quote(ambiguous.text)} is read with a decimal point, since commas separate the fields. See --decimal.`;
    remarks.warn('decimal', ambiguous.line, message);
    return 'point';
  }
}

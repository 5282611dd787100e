import type { DecimalMark } from './options.ts';

/** Thousands are set off by the other mark, an apostrophe or a no-break space, or by a space before decimals. */
const layoutWith = (mark: string, other: string): RegExp =>
  new RegExp(
    `^([+-]?)(\\d*|[1-9]\\d{0,2}([${other}'’\u00a0\u202f]| (?=.*[${mark}]))\\d{3}(?:\\3\\d{3})*)(?:[${mark}](\\d+))?([eE][+-]?\\d{1,3})?$`,
  );

const layouts: Readonly<Record<DecimalMark, RegExp>> = {
  point: layoutWith('.', ','),
  comma: layoutWith(',', '.'),
};

/** For digits that a number would not give back: `00123`, `+4930123`, or more of them than 64 bits hold. */
export const DIGITS = Symbol('digits');

/** A cell as a JSON number, given the decimal mark. Undefined when it is none. */
export function numberOf(cell: string, mark: DecimalMark): string | typeof DIGITS | undefined {
  if (/^(0|-?[1-9]\d{0,14})$/.test(cell)) return cell;
  // Full-width digits, as East Asian keyboards type them.
  if (/^[！-～]+$/.test(cell)) return numberOf(cell.normalize('NFKC'), mark);
  const [, sign, grouped, separator, fraction = '', exponent = ''] = layouts[mark].exec(cell) ?? [];
  if (grouped === undefined || grouped + fraction === '' || /^\d+(\.\d+){3}$/.test(cell)) return undefined;
  if (separator && exponent) return undefined;
  const whole = grouped.replace(/\D/g, '') || '0';
  if (/^0\d/.test(whole)) return DIGITS;
  const json = `${sign === '-' ? '-' : ''}${whole}${fraction && `.${fraction}`}${exponent}`;
  if (fraction + exponent === '')
    return (sign === '+' && whole.length > 6) || BigInt.asIntN(64, BigInt(json)) !== BigInt(json)
      ? DIGITS
      : json;
  const digits = (whole + fraction).replace(/^0+/, '').replace(/0+$/, '');
  if (digits === '') return json;
  if (digits.length > 100) return DIGITS;
  const [kept = ''] = Math.abs(Number(json))
    .toExponential(digits.length - 1)
    .split('e');
  const [shortest = ''] = Math.abs(Number(json)).toExponential().split('e');
  return [kept, shortest].some((text) => text.replace('.', '') === digits) ? json : DIGITS;
}

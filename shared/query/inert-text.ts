/** Puts `'` before text that a spreadsheet would run as a formula. A plain number is no formula. */
export function inert(text: string): string {
  const isFormula =
    /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/.test(text) && !/^-\d+(\.\d+)?([eE][+-]?\d+)?$/.test(text);
  return isFormula ? `'${text}` : text;
}

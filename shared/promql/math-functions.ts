import { DAY_MS } from '../time-units.ts';

type FloatFunction = (value: number) => number;

const likeJavaScript = [
  ...(['abs', 'ceil', 'floor', 'exp', 'log2', 'log10', 'sqrt'] as const),
  ...(['sin', 'cos', 'tan', 'asin', 'acos', 'atan'] as const),
  ...(['sinh', 'cosh', 'tanh', 'asinh', 'acosh', 'atanh'] as const),
];

export const mathFunctions: ReadonlyMap<string, FloatFunction> = new Map([
  ...likeJavaScript.map((name): [string, FloatFunction] => [name, Math[name]]),
  ['ln', Math.log],
  ['sgn', Math.sign],
  ['deg', (radians) => (radians * 180) / Math.PI],
  ['rad', (degrees) => (degrees * Math.PI) / 180],
]);

const dateParts: Readonly<Record<string, (date: Date) => number>> = {
  year: (date) => date.getUTCFullYear(),
  month: (date) => date.getUTCMonth() + 1,
  day_of_month: (date) => date.getUTCDate(),
  day_of_week: (date) => date.getUTCDay(),
  day_of_year: (date) => (date.getTime() - date.setUTCMonth(0, 1)) / DAY_MS + 1,
  days_in_month: (date) => new Date(date.setUTCMonth(date.getUTCMonth() + 1, 0)).getUTCDate(),
  hour: (date) => date.getUTCHours(),
  minute: (date) => date.getUTCMinutes(),
};

/** Of seconds since 1970, in UTC. */
export const dateFunctions: ReadonlyMap<string, FloatFunction> = new Map(
  Object.entries(dateParts).map(([name, part]) => [
    name,
    (seconds) => part(new Date(Math.trunc(seconds) * 1000)),
  ]),
);

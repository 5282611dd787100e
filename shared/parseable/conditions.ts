import * as z from 'zod';
import { countsLimits } from '../limits.ts';
import type { ParameterValue } from '../sql/compiled-query.ts';

/** Each gets a quoted name and a placeholder. */
type Printer = (column: string, value: string) => string;

const text = (operand: string): string => `CAST(${operand} AS varchar)`;
const not =
  (print: Printer): Printer =>
  (column, value) =>
    `NOT (${print(column, value)})`;
const contains: Printer = (column, value) => `strpos(${text(column)}, ${text(value)}) > 0`;
const beginsWith: Printer = (column, value) => `starts_with(${text(column)}, ${text(value)})`;
const endsWith: Printer = (column, value) => `ends_with(${text(column)}, ${text(value)})`;

const operators = {
  '=': (column, value) => `${column} = ${value}`,
  '!=': (column, value) => `${column} <> ${value}`,
  '<': (column, value) => `${column} < ${value}`,
  '<=': (column, value) => `${column} <= ${value}`,
  '>': (column, value) => `${column} > ${value}`,
  '>=': (column, value) => `${column} >= ${value}`,
  'is null': (column) => `${column} IS NULL`,
  'is not null': (column) => `${column} IS NOT NULL`,
  ilike: (column, value) => contains(`lower(${text(column)})`, `lower(${text(value)})`),
  contains,
  'begins with': beginsWith,
  'ends with': endsWith,
  'does not contain': not(contains),
  'does not begin with': not(beginsWith),
  'does not end with': not(endsWith),
} as const satisfies Record<string, Printer>;

type Operator = keyof typeof operators;

const takesValue = (operator: Operator): boolean => !operator.endsWith('null');
const lowerCase = z.string().toLowerCase();

const conditionSchema = z
  .object({
    column: z.string().min(1),
    operator: lowerCase.pipe(z.enum(Object.keys(operators) as Operator[])),
    value: z.union([z.string(), z.number(), z.bigint(), z.boolean()], 'expected text or a number').nullish(),
  })
  .refine(({ operator, value }) => !takesValue(operator) || (value ?? null) !== null, {
    path: ['value'],
    error: 'this operator needs one',
  });

/** Strict, since a filter that was passed over would give wrong counts. */
export const conditionsSchema = z.strictObject({
  operator: lowerCase.pipe(z.enum(['and', 'or'])).nullish(),
  conditionConfig: z.array(conditionSchema).max(countsLimits.maxConditions),
});

export type Conditions = z.infer<typeof conditionsSchema>;

/** A name for Lakelet's own parser, to which a doubled quote is the only escape. */
export function quotedName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** A condition in Lakelet's SQL. `parameter` takes a value and gives its placeholder. */
export function conditionSql(
  conditions: Conditions | null | undefined,
  parameter: (value: ParameterValue) => string,
): string {
  const parts = (conditions?.conditionConfig ?? []).map(({ column, operator, value }) => {
    const placeholder = takesValue(operator) ? parameter(operandOf(operator, value ?? null)) : '';
    return `(${operators[operator](quotedName(column), placeholder)})`;
  });
  return parts.join(conditions?.operator === 'or' ? ' OR ' : ' AND ') || 'true';
}

/** Clients send every value as text, and "1000" must not be less than "500". */
function operandOf(operator: Operator, value: ParameterValue): ParameterValue {
  if (typeof value !== 'string' || !/^[<>]/.test(operator)) return value;
  if (/^-?\d{1,19}$/.test(value) && BigInt.asIntN(64, BigInt(value)) === BigInt(value)) return BigInt(value);
  return /^-?\d{1,30}(\.\d+)?$/.test(value) ? Number(value) : value;
}

import * as z from 'zod';
import type { CompileRequest, ParameterValue, TimeRange } from '../sql/compiled-query.ts';

type StoredValue = string | number | boolean | null | { readonly bigint: string } | readonly StoredValue[];

const integerText = z.string().regex(/^-?\d+$/);
const valueSchema: z.ZodType<StoredValue> = z.lazy(() =>
  z.union([
    z.string(),
    z.number(),
    z.boolean(),
    z.null(),
    z.object({ bigint: integerText }),
    z.array(valueSchema),
  ]),
);

export const storedPredicateSchema = z.object({
  where: z.string(),
  positionalParams: z.array(valueSchema).optional(),
  namedParams: z.array(z.tuple([z.string(), valueSchema])).optional(),
  startNs: integerText.optional(),
  endNs: integerText.optional(),
});

/** A predicate as JSON, which has no maps and no 64-bit integers. */
export type StoredPredicate = z.infer<typeof storedPredicateSchema>;

export interface Predicate {
  readonly where: string;
  readonly params?: CompileRequest['params'];
  readonly range?: TimeRange;
}

export function storePredicate({ where, params, range }: Predicate): StoredPredicate {
  const stored = { where, startNs: range?.start?.toString(), endNs: range?.end?.toString() };
  if (!params) return stored;
  return 'map' in params
    ? { ...stored, positionalParams: params.map(storeValue) }
    : { ...stored, namedParams: Array.from(params, ([name, value]) => [name, storeValue(value)]) };
}

export function restorePredicate(stored: StoredPredicate): Predicate {
  const { where, positionalParams, namedParams, startNs, endNs } = stored;
  const params = namedParams
    ? new Map(namedParams.map(([name, value]) => [name, restoreValue(value)]))
    : positionalParams?.map(restoreValue);
  const [start, end] = [startNs, endNs].map((text) => (text === undefined ? undefined : BigInt(text)));
  return { where, params, range: { start, end } };
}

function storeValue(value: ParameterValue): StoredValue {
  if (typeof value === 'bigint') return { bigint: value.toString() };
  return typeof value === 'object' && value !== null ? value.map(storeValue) : value;
}

function restoreValue(value: StoredValue): ParameterValue {
  if (typeof value !== 'object' || value === null) return value;
  return 'bigint' in value ? BigInt(value.bigint) : value.map(restoreValue);
}

import { SqlError } from '../sql-error.ts';
import { coercionCost, commonType } from '../values/coerce.ts';
import { isMostlyNumber } from '../values/mixed.ts';
import { BIGINT, DOUBLE, describe, isNumeric, membersOf, type SqlType, UNKNOWN } from '../values/types.ts';
import type { Value } from '../values/value.ts';
import type { FunctionKind, Overload } from './definition.ts';
import { type Bindings, instantiate, isVariable, type Pattern, type Signature } from './signature.ts';

export interface Candidate {
  readonly signature: Signature;
  readonly overload: Overload;
}

export interface FunctionDefinition {
  readonly name: string;
  readonly kind: FunctionKind;
  readonly candidates: Candidate[];
}

/** A lambda, whose body can be bound once its parameters' types are known. */
export interface LambdaArgument {
  readonly arity: number;
  readonly bind: (types: readonly SqlType[]) => { readonly names: readonly string[]; readonly body: Value };
}

export type FunctionArgument = Value | LambdaArgument;

export function parameterAt({ parameters }: Signature, index: number): Pattern {
  return parameters[Math.min(index, parameters.length - 1)] ?? { name: 'any', members: [] };
}

/** The cost of giving a type to a parameter, if it fits. Widens `bindings` to hold it. */
export function match(pattern: Pattern, type: SqlType, bindings: Bindings): number | undefined {
  const { name, members } = pattern;
  if (name === 'any' || name === 'rank' || type.kind === 'unknown') return 0;
  if (isVariable(pattern)) {
    const asNumber = type.kind === 'integer' ? BIGINT : isNumeric(type) ? type : DOUBLE;
    const widened = name === 'N' || (name === 'S' && isNumeric(type)) ? asNumber : type;
    const common = commonType(bindings.get(name) ?? UNKNOWN, widened);
    if (!common) return undefined;
    bindings.set(name, common);
    return name !== 'N' || isMostlyNumber(type) ? 0 : coercionCost(type, DOUBLE);
  }
  if (members.length === 0) return coercionCost(type, instantiate(pattern, bindings));
  const types = membersOf(type);
  if (type.kind !== name || types.length !== members.length) return undefined;
  return total(members.map((member, index) => match(member, types[index] ?? UNKNOWN, bindings)));
}

function total(costs: readonly (number | undefined)[]): number | undefined {
  return costs.every((cost) => cost !== undefined) ? costs.reduce((a, b) => a + b, 0) : undefined;
}

function costOf(
  signature: Signature,
  args: readonly FunctionArgument[],
  bindings: Bindings,
): number | undefined {
  if (
    args.length < signature.required ||
    (args.length > signature.parameters.length && !signature.isVariadic)
  )
    return undefined;
  return total(
    args.map((arg, index) => {
      const pattern = parameterAt(signature, index);
      if ('arity' in arg)
        return pattern.name === 'lambda' && pattern.members.length === arg.arity + 1 ? 0 : undefined;
      return pattern.name === 'lambda' ? undefined : match(pattern, arg.type, bindings);
    }),
  );
}

/** The overload that needs the least conversion; of equals, the first. */
export function chooseOverload(
  { name, candidates }: FunctionDefinition,
  args: readonly FunctionArgument[],
): Candidate & { readonly bindings: Bindings } {
  let best: (Candidate & { bindings: Bindings; cost: number }) | undefined;
  for (const candidate of candidates) {
    const bindings: Bindings = new Map();
    const cost = costOf(candidate.signature, args, bindings);
    if (cost !== undefined && cost < (best?.cost ?? Number.POSITIVE_INFINITY))
      best = { ...candidate, bindings, cost };
  }
  if (best) return best;
  const given = args.slice(0, 10).map((arg) => ('arity' in arg ? 'lambda' : describe(arg.type)));
  const taken = candidates.map(
    ({ signature }) =>
      `(${signature.text
        .replace(/\blocal\b/g, 'timestamp')
        .replace('encoded', 'varchar')
        .replace(/\bN\b/g, 'number')})`,
  );
  throw new SqlError(`${name}() cannot take (${given.join(', ')}). It takes ${taken.join(' or ')}.`);
}

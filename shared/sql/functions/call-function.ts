import { SqlError } from '../sql-error.ts';
import { coerce, commonType, expectType } from '../values/coerce.ts';
import { computeNumber, doubleView, rankKey, wholeView } from '../values/mixed.ts';
import { dialects, lambda, type Sql, sql } from '../values/sql-text.ts';
import { fill, substitute, type Template, throughVariables } from '../values/template.ts';
import { inZone, toWallTime, zoneOf } from '../values/times.ts';
import { BIGINT, describe, isMixed, isNumeric, type SqlType, typeSql, UNKNOWN } from '../values/types.ts';
import { nullOf, typed, type Value } from '../values/value.ts';
import { functionsByName } from './catalog.ts';
import type { BuildSite, CallSite } from './definition.ts';
import {
  type Candidate,
  chooseOverload,
  type FunctionArgument,
  type FunctionDefinition,
  type LambdaArgument,
  match,
  parameterAt,
} from './overloads.ts';
import { type Bindings, instantiate, isVariable, type Pattern } from './signature.ts';

const isValue = (arg: FunctionArgument): arg is Value => !('arity' in arg);

export function callFunction(
  definition: FunctionDefinition,
  given: readonly FunctionArgument[],
  site: CallSite,
): Value {
  const { bindings, ...candidate } = chooseOverload(definition, given);
  const { signature } = candidate;
  const patterns = given.map((_, index) => parameterAt(signature, index));
  const values = given.filter(isValue);

  const isNumber = (_: unknown, index: number): boolean => patterns[index]?.name === 'N';
  const numbers = values.filter(isNumber);
  if (
    signature.result.name === 'N' &&
    definition.kind === 'scalar' &&
    numbers.some(({ type }) => isMixed(type) || type.kind === 'varchar')
  ) {
    // A mixed number stays exact by going through the function once as a bigint and once as a double.
    return computeNumber(values, (operands) => {
      const through = (view: (value: Value) => Value): Value =>
        callFunction(
          definition,
          operands.map((it, index) => (isNumber(it, index) ? view(it) : it)),
          site,
        );
      return { whole: through(wholeView), double: through(doubleView) };
    });
  }
  if (!bindings.has('N')) bindings.set('N', BIGINT);

  const args = given.map((arg, index) => {
    const pattern = parameterAt(signature, index);
    return isValue(arg) ? convert(arg, pattern, bindings) : bindLambda(arg, pattern, bindings);
  });
  const type = instantiate(signature.result, bindings);
  const write = (operands: readonly Value[]): Value => spell(definition, candidate, operands, type, site);
  if (patterns[0]?.name === 'encoded' && values[0]?.type.loose) {
    return typed(
      type,
      throughVariables(args, (operands) => sql`TRY(${write(operands)})`),
    );
  }
  const result = write(args);
  const zoned = values.find((_, index) => patterns[index]?.name === 'local');
  return signature.result.name === 'local' && zoned ? inZone(result, zoneOf(zoned)) : result;
}

function convert(value: Value, pattern: Pattern, bindings: Bindings): Value {
  if (pattern.name === 'any') return value;
  if (pattern.name === 'rank') return rankKey(value);
  const converted = coerce(value, instantiate(pattern, bindings));
  return pattern.name === 'local' ? toWallTime(converted) : converted;
}

/** The lambda as a value whose type is that of its body. */
function bindLambda(argument: LambdaArgument, { members }: Pattern, bindings: Bindings): Value {
  const { names, body } = argument.bind(members.slice(0, -1).map((member) => instantiate(member, bindings)));
  const pattern = members.at(-1) ?? { name: 'any', members: [] };
  if (isVariable(pattern) && !bindings.has(pattern.name)) match(pattern, body.type, bindings);
  const wanted = instantiate(pattern, bindings);
  const wouldRound =
    isNumeric(body.type) && isNumeric(wanted) && commonType(body.type, wanted)?.kind !== wanted.kind;
  if (wouldRound)
    throw new SqlError(`The lambda must give ${describe(wanted)}, not ${describe(body.type)}. Add a CAST.`);
  const result = expectType(body, wanted, "The lambda's result");
  return { ...typed(wanted, lambdaOf(names, result)), inline: true };
}

/** DuckDB's functions give a lambda one value, so several parameters come as one row. */
function lambdaOf(names: readonly string[], body: Sql): Sql {
  const plain = lambda(names.join(', '), body);
  if (names.length === 1) return plain;
  const unpacked = names.reduceRight(
    (inner, name, index) =>
      sql`list_transform([struct_extract_at("p", ${index + 1})], ${lambda(name, inner)})[1]`,
    body,
  );
  return dialects(plain, lambda('"p"', unpacked));
}

function spell(
  { kind }: FunctionDefinition,
  { signature, overload }: Candidate,
  args: readonly Value[],
  type: SqlType,
  site: CallSite,
): Value {
  const [, spelling, athenaSpelling] = overload;
  if (typeof spelling === 'function') {
    const absent = nullOf(UNKNOWN);
    const [first = absent, second = absent, third = absent] = args;
    const built = spelling([first, second, third], buildSite(site, args));
    return 'type' in built ? built : typed(type, built);
  }
  const isScalar = kind === 'scalar' || kind === 'random';
  const plain = isScalar ? `${signature.names[0]}($*)` : `{${signature.names[0]}($*)}`;
  const [athena, duckdb] = [athenaSpelling ?? plain, spelling ?? plain];
  const text = isScalar
    ? fill(args, athena, duckdb)
    : dialects(aggregate(athena, args, site), aggregate(duckdb, args, site));
  // DuckDB's functions often give a wider or narrower number than Athena's.
  return typed(type, isNumeric(type) ? dialects(text, sql`CAST(${text} AS ${typeSql(type)})`) : text);
}

function buildSite(site: CallSite, args: readonly Value[]): BuildSite {
  const call = (name: string, ...values: Value[]): Value => {
    const definition = functionsByName.get(name);
    if (!definition) throw new Error(`No function ${name}`);
    return callFunction(definition, values, site);
  };
  return { ...site, call, args };
}

function aggregate(template: Template, args: readonly Value[], { distinct, order, suffix }: CallSite): Sql {
  const parts = template.split(/\{(\w+)\((.*?)\)\}/);
  let text = sql`(`;
  for (let index = 0; index < parts.length; index += 3) {
    const [between = '', name, list = ''] = parts.slice(index, index + 3);
    text = sql`${text}${substitute(between, args)}`;
    const quantifier = list.startsWith('DISTINCT ') ? '' : distinct;
    if (name) text = sql`${text}${name}(${quantifier}${substitute(list, args)}${order})${suffix}`;
  }
  return sql`${text})`;
}

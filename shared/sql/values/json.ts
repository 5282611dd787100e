import { SqlError } from '../sql-error.ts';
import { arrayOf, fieldOf, mapElements, mapEntries, rowOf, unlessNull } from './containers.ts';
import { dialects, joined, type Sql, sql } from './sql-text.ts';
import { fill, sharing } from './template.ts';
import { textOf } from './texts.ts';
import { describe, isContainer, isNumeric, JSON_TYPE, type SqlType, type TypeOf, VARCHAR } from './types.ts';
import { literal, nullOf, typed, type Value } from './value.ts';

function encode(value: Sql): Value {
  return typed(JSON_TYPE, fill([value], 'CAST($1 AS JSON)', 'to_json($1)'));
}

/** RFC 3339, in UTC. */
export function isoText(time: Sql): Sql {
  const athena = "to_iso8601(CAST($1 AS TIMESTAMP(3))) || 'Z'";
  return fill([time], athena, "strftime($1, '%Y-%m-%dT%H:%M:%S.%gZ')");
}

/** Times, bytes and numbers that JSON lacks are written as the API writes them. */
export function toJson(value: Value): Value {
  const { type } = value;
  switch (type.kind) {
    case 'json':
      return value;
    case 'unknown':
      return nullOf(JSON_TYPE);
    case 'boolean':
    case 'integer':
    case 'bigint':
    case 'decimal':
    case 'varchar':
      return encode(value);
    case 'double': {
      const word =
        "CASE WHEN isnan($1) THEN 'NaN' WHEN $1 > 0 THEN 'Infinity' WHEN $1 < 0 THEN '-Infinity' END";
      return typed(
        JSON_TYPE,
        fill([value], 'CAST($1 AS JSON)', `if(isfinite($1), to_json($1), to_json(${word}))`),
      );
    }
    case 'number': {
      const spell = (text: string, number: string): string =>
        `if($1 IN ('NaN', 'Infinity', '-Infinity'), ${text}, ${number})`;
      return typed(
        JSON_TYPE,
        fill([value], spell('CAST($1 AS JSON)', 'json_parse($1)'), spell('to_json($1)', 'json($1)')),
      );
    }
    case 'timestamp':
      return encode(isoText(value));
    case 'array':
      return encode(mapElements(value, type.element, toJson));
    case 'map':
      if (isContainer(type.key)) throw new SqlError(`A ${describe(type)} cannot be written as JSON.`);
      return encode(mapEntries(value, type, (key, item) => [textOf(key), toJson(item)]));
    case 'row':
      return typed(
        JSON_TYPE,
        sharing([value], ([row]) => unlessNull(row, rowToJson(row, type))),
      );
    default:
      return encode(textOf(value));
  }
}

/** An object if all fields have names, and an array if not. */
function rowToJson(row: Value, type: TypeOf<'row'>): Sql {
  const items = arrayOf(
    JSON_TYPE,
    type.fields.map((_, index) => toJson(fieldOf(row, type, index))),
  );
  const names = new Set(type.fields.flatMap(({ name }) => name ?? []));
  if (names.size < type.fields.length) return encode(items);
  return encode(sql`map(${arrayOf(VARCHAR, [...names].map(literal))}, ${items})`);
}

/** A JSON string, number or boolean as text; null for anything else. */
export function scalarText(json: Sql): Value {
  const duckdb = "if(json_type($1) IN ('OBJECT', 'ARRAY'), NULL, json_extract_string($1, '$$'))";
  return typed(VARCHAR, fill([json], "json_extract_scalar($1, '$$')", duckdb));
}

/** As `scalarText`, but an array or object, which Athena refuses to cast, gives its JSON. */
export function jsonText(json: Value): Value {
  return typed(
    VARCHAR,
    sharing([json], ([it]) => sql`coalesce(${scalarText(it)}, ${unlessJsonNull(it, textOf(it))})`),
  );
}

function unlessJsonNull(json: Value, result: Sql): Sql {
  return sql`(CASE WHEN ${textOf(json)} <> 'null' THEN ${result} END)`;
}

type Cast = (value: Value, type: SqlType) => Value;

export function fromJson(json: Value, type: SqlType, orNull: boolean, cast: Cast): Value {
  const keyword = orNull ? 'TRY_CAST' : 'CAST';
  const open = (athena: string, duckdb: string): Sql =>
    dialects(sql`${keyword}(${json} AS ${athena})`, sql`${keyword}(${json} AS ${duckdb})`);
  const member = (item: Value, memberType: SqlType): Value => fromJson(item, memberType, orNull, cast);
  switch (type.kind) {
    case 'json':
      return json;
    case 'varchar':
      return jsonText(json);
    case 'array':
      return mapElements(open('ARRAY(JSON)', 'JSON[]'), JSON_TYPE, (item) => member(item, type.element));
    case 'map': {
      const entries = { kind: 'map', key: VARCHAR, value: JSON_TYPE } as const;
      const map = open('MAP(VARCHAR, JSON)', 'MAP(VARCHAR, JSON)');
      return mapEntries(map, entries, (key, item) => [cast(key, type.key), member(item, type.value)]);
    }
    case 'row':
      return typed(
        type,
        sharing([json], ([object]) => {
          const items = type.fields.map((field, index) =>
            member(jsonField(object, field.name, index), field.type),
          );
          return unlessJsonNull(object, rowOf(items));
        }),
      );
    default: {
      // As text from a key, a number may have any form: 1.5 and 1e3 can be cast to bigint.
      const from: SqlType = isNumeric(type) ? { kind: 'mixed', origin: 'text' } : VARCHAR;
      return cast(typed(from, scalarText(json)), type);
    }
  }
}

function jsonField(json: Value, name: string | undefined, index: number): Value {
  const paths = [index, ...(name === undefined ? [] : [name])].map((step) => jsonPath([step]));
  return typed(
    JSON_TYPE,
    sql`coalesce(${joined([...paths.map((path) => sql`json_extract(${json}, ${path})`), 'NULL'])})`,
  );
}

/** A path of keys and array positions, in each engine's own syntax. */
export function jsonPath(steps: readonly (string | number)[]): Sql {
  const spell = (key: (escaped: string) => string): Value =>
    literal(
      `$${steps.map((step) => (typeof step === 'number' ? `[${step}]` : key(step.replace(/["\\]/g, '\\$&')))).join('')}`,
    );
  return dialects(
    spell((key) => `["${key}"]`),
    spell((key) => `."${key}"`),
  );
}

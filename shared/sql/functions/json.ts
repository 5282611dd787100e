import { quote } from '../../errors.ts';
import { SqlError } from '../sql-error.ts';
import { coerce } from '../values/coerce.ts';
import { jsonPath, scalarText, toJson } from '../values/json.ts';
import { dialects, type Sql, sql } from '../values/sql-text.ts';
import { fill } from '../values/template.ts';
import { textOf } from '../values/texts.ts';
import { isContainer, JSON_TYPE, VARCHAR } from '../values/types.ts';
import { typed, type Value } from '../values/value.ts';
import type { Build, Overload } from './definition.ts';

const step =
  /\.([\p{L}\p{N}_:@$-]+)|\[(\d{1,9})\]|\[(\w+)\]|(?:\.?\[|\.)(["'])((?:\\.|(?!\4)[^\\])*)\4\]?/suy;

/** A constant path is respelled for each engine. Any other must be one that both read alike. */
function pathOf(path: Value): Sql {
  if (typeof path.constant !== 'string') return path;
  const text = path.constant.replace(/^lax +/i, '');
  const steps: (string | number)[] = [];
  step.lastIndex = 1;
  do {
    if (text === '$') break;
    const [matched, name, index, bare, , inQuotes] = (text.startsWith('$') && step.exec(text)) || [];
    if (!matched) throw new SqlError(`${quote(text)} is not a JSON path. Write one like '$.a[0]["b.c"]'.`);
    steps.push(index ? Number(index) : (name ?? bare ?? inQuotes?.replace(/\\(.)/gs, '$1') ?? ''));
  } while (step.lastIndex < text.length);
  return jsonPath(steps);
}

/** JSON, or text that should hold some. Athena reads text that does not as null. */
function documentOf(value: Value): Sql {
  if (value.type.kind === 'json' || isContainer(value.type)) return toJson(value);
  return fill([coerce(value, VARCHAR)], '$1', 'TRY_CAST($1 AS JSON)');
}

function extract([document, path]: readonly [Value, Value, Value]): Sql {
  return sql`json_extract(${documentOf(document)}, ${pathOf(path)})`;
}

const extractScalar: Build = (args) =>
  dialects(sql`json_extract_scalar(${documentOf(args[0])}, ${pathOf(args[1])})`, scalarText(extract(args)));

const size: Build = (args) => {
  const duckdb = "CASE json_type($1) WHEN 'OBJECT' THEN len(json_keys($1)) ELSE json_array_length($1) END";
  return fill([extract(args)], "json_size($1, '$$')", `CAST(${duckdb} AS BIGINT)`);
};

const arrayLength: Build = ([document]) =>
  fill(
    [documentOf(document)],
    'json_array_length($1)',
    "CAST(if(json_type($1) = 'ARRAY', json_array_length($1), NULL) AS BIGINT)",
  );

const arrayContains: Build = ([document, value]) => {
  const duckdb =
    "if(json_type($1) = 'ARRAY', list_contains(list_transform(json_extract($1, '$$[*]'), lambda j: CAST(j AS VARCHAR)), CAST(to_json($2) AS VARCHAR)), NULL)";
  return fill([documentOf(document), value], 'json_array_contains($*)', duckdb);
};

const arrayGet: Build = ([document, index]) => {
  const athena = 'element_at(TRY_CAST($1 AS ARRAY(JSON)), if($2 < 0, $2, $2 + 1))';
  const json = dialects(sql`json_extract(${documentOf(document)}, '$')`, documentOf(document));
  return fill([json, index], athena, "list_extract(json_extract($1, '$$[*]'), if($2 < 0, $2, $2 + 1))");
};

export const jsonFunctions: readonly Overload[] = [
  ['json_parse(encoded): json', 'json($1)'],
  ['json_format(json): varchar', ([json]) => textOf(json)],
  ['to_json(any): json', ([value]) => toJson(value)],
  ['json_extract(any, varchar): json', extract],
  ['json_extract_scalar|json_value|json_extract_string(any, varchar): varchar', extractScalar],
  ['json_query(any, varchar): varchar', (args) => textOf(typed(JSON_TYPE, extract(args)))],
  ['json_exists(any, varchar): boolean', (args) => sql`(${extract(args)} IS NOT NULL)`],
  ['json_size(any, varchar): bigint', size],
  ['json_array_length(any): bigint', arrayLength],
  ['json_array_contains(any, any): boolean', arrayContains],
  ['json_array_get(any, bigint): json', arrayGet],
  [
    'is_json_scalar(any): boolean',
    ([document]) =>
      fill([documentOf(document)], 'is_json_scalar($1)', "json_type($1) NOT IN ('OBJECT', 'ARRAY')"),
  ],
];

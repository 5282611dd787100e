import { openQuery } from './bind/bind-query.ts';
import { Compilation, type Stream } from './bind/compilation.ts';
import { visible } from './bind/projection.ts';
import type { CompiledQuery, CompileRequest, ResultColumn, SqlCatalog } from './compiled-query.ts';
import { findStreams } from './find-streams.ts';
import { parseStatement } from './parse/parse-statement.ts';
import type { Name, Query } from './parse/syntax.ts';
import type { Rewrite } from './reduction.ts';
import { asRequestError } from './sql-error.ts';
import { nativeCast } from './values/containers.ts';
import { toJson } from './values/json.ts';
import { joined, type Sql, sql } from './values/sql-text.ts';
import { textOf } from './values/texts.ts';
import { isContainer, isInterval, isNumeric, VARCHAR } from './values/types.ts';
import type { Value } from './values/value.ts';

/**
 * Checks one SELECT in Athena's dialect against a catalog. A mistake in it is a `RequestError`.
 *
 * `parse/` makes a syntax tree. `bind/` walks it, resolving names, and builds each part from the typed
 * `values/` and the allowed `functions/`, which spell it for both engines at once.
 */
export async function compileQuery(request: CompileRequest, catalog: SqlCatalog): Promise<CompiledQuery> {
  try {
    const { query, streams } = parseStatement(request.sql, request.params);
    return bindStatement(query, await findStreams(streams, catalog), request);
  } catch (error) {
    throw asRequestError(error, request.sql);
  }
}

function bindStatement(
  query: Query,
  streams: ReadonlyMap<Name, Stream>,
  request: CompileRequest,
  rewrite?: Rewrite,
): CompiledQuery {
  const located = <T>(work: () => T): T => {
    try {
      return work();
    } catch (error) {
      throw asRequestError(error, request.sql);
    }
  };
  const compilation = new Compilation(streams, request.now, request.range, rewrite);
  const { fields, close } = openQuery(query, compilation, undefined);
  const results = visible(fields).map((field) => toResult(field.name, field.read()));
  const selectList = joined(results.map(({ text }) => sql`${text} AS ${compilation.newName('r')}`));
  const statement = close(selectList, request.maxRows);
  return {
    columns: results.map(({ column }) => column),
    scans: compilation.finish(),
    reductions: compilation.reductions.map((reduction) => reduction()),
    rewritten: (changes) => located(() => bindStatement(query, streams, request, changes)),
    print: (dialect, sourceOf) => located(() => compilation.print(statement, dialect, sourceOf)),
  };
}

function toResult(name: string, value: Value): { column: ResultColumn; text: Sql } {
  const { type } = value;
  const column = { name, type: type.kind, isJson: false };
  if (isContainer(type) || type.kind === 'json')
    return { column: { ...column, isJson: true }, text: textOf(toJson(value)) };
  if (type.kind === 'number')
    return { column: { ...column, type: 'double', isNumberText: true }, text: value };
  if (type.kind === 'mixed') return { column: { ...column, type: 'varchar' }, text: value };
  if (isInterval(type)) return { column, text: textOf(value) };
  if (type.kind === 'unknown') return { column, text: nativeCast(value, VARCHAR) };
  return { column, text: isNumeric(type) ? nativeCast(value, type) : value };
}

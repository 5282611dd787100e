import { queryLimits } from '../../limits.ts';
import type { TableSchema } from '../../table/columns.ts';
import type { Dialect, TableScan, TimeRange } from '../compiled-query.ts';
import type { Expression, Name, NamedQuery } from '../parse/syntax.ts';
import type { Reduction, Rewrite } from '../reduction.ts';
import { SqlError } from '../sql-error.ts';
import { LATER, maxPrintedLength, type Sql, sql, tooLong } from '../values/sql-text.ts';
import type { Value } from '../values/value.ts';
import type { Source } from './scope.ts';

export interface Stream {
  readonly name: string;
  readonly schema: TableSchema;
}

/** What the parts of one query share while it is bound. */
export class Compilation {
  /** Each is complete only when the whole query is bound. */
  readonly scans: (() => TableScan)[] = [];
  readonly reductions: (() => Reduction)[] = [];
  /** What each expression was bound to. */
  readonly values = new Map<Expression, Value>();
  /** For each WITH entry, what makes a new mention of it. */
  readonly namedQueries = new Map<NamedQuery, () => Source>();
  /** Run last to first when the whole query is bound. */
  readonly finishers: (() => void)[] = [];
  /** Rises whenever a value that comes from a key is read. */
  keyReads = 0;
  depth = 0;
  private names = 0;
  private columns = 0;
  private text = 0;
  private readonly pieces: (() => Sql | TableScan)[] = [];

  /** @param now In milliseconds. */
  constructor(
    readonly streams: ReadonlyMap<Name, Stream>,
    readonly now: number,
    readonly range: TimeRange = {},
    readonly rewrite?: Rewrite,
  ) {}

  /** The engines see no name of the caller's choosing, so their rules for resolving names never matter. */
  newName(prefix: string): Sql {
    return sql`"${prefix}${++this.names}"`;
  }

  /** SQL that depends on what the rest of the query turns out to need, or the source of a scan. */
  later(piece: () => Sql | TableScan): Sql {
    return sql`${LATER}${this.pieces.push(piece) - 1}${LATER}`;
  }

  /** Joins and stars multiply the columns in scope, and the compiler's work with them. */
  countColumns(count: number): void {
    this.columns += count;
    if (this.columns > queryLimits.maxSqlColumns) {
      throw new SqlError('The query brings too many columns into scope.', undefined, 'query_too_large');
    }
  }

  /** An alias or a parameter can be long, and mentioned often. Each level of an expression counts once. */
  countText({ duckdb }: Sql): void {
    this.text += duckdb.length;
    if (this.text > 32 * maxPrintedLength.duckdb) throw tooLong();
  }

  finish(): TableScan[] {
    for (const finisher of this.finishers.toReversed()) finisher();
    return this.scans.map((scan) => scan());
  }

  print(whole: Sql, dialect: Dialect, sourceOf: (scan: TableScan) => string): string {
    const output: string[] = [];
    let bytes = 0;
    const write = (text: Sql): void => {
      for (const [index, part] of text[dialect].split(LATER).entries()) {
        const piece = index % 2 === 1 ? this.pieces[Number(part)]?.() : undefined;
        if (piece && 'stream' in piece) output.push(sourceOf(piece));
        else if (piece) write(piece);
        else {
          bytes += Buffer.byteLength(part);
          if (bytes > maxPrintedLength[dialect]) throw tooLong();
          output.push(part);
        }
      }
    };
    write(whole);
    return output.join('');
  }
}

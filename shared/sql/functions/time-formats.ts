import { quote } from '../../errors.ts';
import { SqlError } from '../sql-error.ts';
import { cast, timeInText } from '../values/cast.ts';
import { formatInstant } from '../values/instants.ts';
import { isoText } from '../values/json.ts';
import { dialects, type Sql, sql } from '../values/sql-text.ts';
import { fill, sharing } from '../values/template.ts';
import { textOf } from '../values/texts.ts';
import { toWallTime, zoneMinutes, zoneOf } from '../values/times.ts';
import { DATE } from '../values/types.ts';
import { constantText, literal, type Value } from '../values/value.ts';
import type { Build, Overload } from './definition.ts';
import { concatenate } from './strings.ts';

/** Athena has two languages for the layout of a time, MySQL's and Joda's. Both become DuckDB's strftime. */

function table(entries: string): ReadonlyMap<string, string> {
  return new Map(entries.split(/,\s+/).map((entry) => entry.split('=') as [string, string]));
}

const mysql =
  table(`a=%a, b=%b, c=%-m, d=%d, e=%-d, f=%f, H=%H, h=%I, I=%I, i=%M, j=%j, k=%-H, l=%-I, M=%B, m=%m,
  p=%p, r=%I:%M:%S %p, S=%S, s=%S, T=%H:%M:%S, v=%V, W=%A, x=%G, Y=%Y, y=%y, %=%%`);

const joda =
  table(`y=%Y, yy=%y, yyy=%Y, yyyy=%Y, Y=%Y, YY=%y, YYYY=%Y, xxxx=%G, ww=%V, M=%-m, MM=%m, MMM=%b, MMMM=%B,
  d=%-d, dd=%d, D=%-j, DDD=%j, e=%u, E=%a, EE=%a, EEE=%a, EEEE=%A, a=%p, H=%-H, HH=%H, h=%-I, hh=%I, m=%-M, mm=%M,
  s=%-S, ss=%S, SSS=%g, SSSSSS=%f, Z=%z, ZZ=%:z`);

function lookUp(codes: ReadonlyMap<string, string>, code: string, written: string): string {
  const found = codes.get(code);
  if (found) return found;
  throw new SqlError(`${quote(written)} is not supported in the format of a time.`);
}

function fromMysql(format: string): string {
  return format.replace(/%(.?)/gs, (written, code: string) => lookUp(mysql, code, written));
}

function fromJoda(format: string): string {
  return format.replace(
    /'((?:[^']|'')*)'|([a-zA-Z])\2*|%/g,
    (written, inQuotes?: string, letter?: string) => {
      if (letter) return lookUp(joda, written, written);
      return (inQuotes === '' ? "'" : (inQuotes?.replaceAll("''", "'") ?? written)).replaceAll('%', '%%');
    },
  );
}

/** `+05:30`, for DuckDB. */
function offsetText(time: Value, separator: string): Sql {
  return fill(
    [zoneMinutes(time)],
    `printf('%s%02d${separator}%02d', if($1 < 0, '-', '+'), abs($1) // 60, abs($1) % 60)`,
  );
}

function strftime(time: Value, layout: string): Sql {
  if (layout === '') return fill([time], "if($1 IS NULL, NULL, '')");
  return sharing([time], ([it]) =>
    concatenate(
      (layout.match(/%:?z|(?:%[^:z]|[^%])+/gs) ?? []).map((piece) =>
        /^%:?z$/.test(piece)
          ? offsetText(it, piece.slice(1, -1))
          : sql`strftime(${toWallTime(it)}, ${literal(piece)})`,
      ),
    ),
  );
}

function formatter(name: string, translate: (format: string) => string): Build {
  return ([time, format]) => {
    const layout = translate(constantText(format, 'The format'));
    const wall = toWallTime(time);
    // Folded, so that a comparison with p_date prunes.
    if (typeof wall.constant === 'bigint' && layout === '%Y-%m-%d')
      return literal(formatInstant(wall.constant).slice(0, 10));
    const zoned = sql`at_timezone(with_timezone(${time}, 'UTC'), ${literal(zoneOf(time) ?? 'UTC')})`;
    return dialects(sql`${name}(${zoned}, ${format})`, strftime(time, layout));
  };
}

const dateParse: Build = ([text, format]) =>
  dialects(
    sql`date_parse(${text}, ${format})`,
    sql`strptime(${text}, ${literal(fromMysql(constantText(format, 'The format')))})`,
  );

const parseDatetime: Build = ([text, format]) => {
  const layout = literal(fromJoda(constantText(format, 'The format')).replaceAll('%:z', '%z'));
  const athena = sql`CAST(at_timezone(parse_datetime(${text}, ${format}), 'UTC') AS TIMESTAMP(3))`;
  return dialects(athena, sql`make_timestamp(epoch_us(strptime(${text}, ${layout})))`);
};

const toIso: Build = ([time]) => {
  const zone = zoneOf(time);
  if (!zone) return isoText(time);
  const athena = sql`to_iso8601(at_timezone(with_timezone(${time}, 'UTC'), ${literal(zone)}))`;
  return dialects(athena, sql`replace(${strftime(time, '%Y-%m-%dT%H:%M:%S.%g%:z')}, '+00:00', 'Z')`);
};

export const timeFormatFunctions: readonly Overload[] = [
  ['date_format(timestamp, varchar): varchar', formatter('date_format', fromMysql)],
  ['format_datetime(timestamp, varchar): varchar', formatter('format_datetime', fromJoda)],
  ['date_parse(encoded, varchar): timestamp', dateParse],
  ['parse_datetime(encoded, varchar): timestamp', parseDatetime],
  ['to_iso8601(timestamp): varchar', toIso],
  ['to_iso8601(date): varchar', ([date]) => textOf(date)],
  ['from_iso8601_timestamp(encoded): timestamp', ([text]) => timeInText(text, false)],
  ['from_iso8601_date(encoded): date', ([text]) => cast(text, DATE)],
];

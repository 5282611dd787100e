import type { TypeName } from '../parse/syntax.ts';
import { cast, timeInText } from './cast.ts';
import { sql } from './sql-text.ts';
import { scientificText } from './texts.ts';
import { toWallTime } from './times.ts';
import { resolveType, VARCHAR } from './types.ts';
import { typed, type Value } from './value.ts';

/** CAST and TRY_CAST as a query writes them. */
export function explicitCast(value: Value, name: TypeName, orNull: boolean): Value {
  const to = resolveType(name);
  const { kind } = value.type;
  if (to.kind === 'timestamp' && (kind === 'timestamp' || kind === 'varchar')) {
    const time = kind === 'varchar' ? timeInText(value, orNull || value.type.loose === true) : value;
    return name.name === 'timestamptz' ? time : kind === 'varchar' ? cast(time, to) : toWallTime(time);
  }
  if (to.kind !== 'varchar') return cast(value, to, orNull);
  const text = kind === 'double' ? typed(VARCHAR, scientificText(value)) : cast(value, to, orNull);
  const [length] = name.sizes;
  return length === undefined ? text : typed(VARCHAR, sql`substr(${text}, 1, ${length})`);
}

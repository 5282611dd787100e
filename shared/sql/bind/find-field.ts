import { quote } from '../../errors.ts';
import type { KeyScope } from '../../table/columns.ts';
import type { Name } from '../parse/syntax.ts';
import { SqlError } from '../sql-error.ts';
import type { Field } from './scope.ts';

interface Spelling {
  readonly field: Field;
  readonly text: string;
  readonly way: 'builtIn' | 'name' | 'keyName' | 'prefixed' | KeyScope;
}

function spellingsOf(field: Field): Spelling[] {
  const { key, name } = field;
  const own: Spelling = { field, text: name, way: field.isBuiltIn ? 'builtIn' : 'name' };
  if (!key) return [own];
  const path = key.path.join('.');
  const spellings: Spelling[] = [
    own,
    { field, text: key.name, way: 'keyName' },
    { field, text: path, way: key.scope },
  ];
  return key.scope === 'record'
    ? spellings
    : [...spellings, { field, text: `${key.scope}.${path}`, way: 'prefixed' }];
}

/** In quotes, a record's key as it was sent beats another key's column name. Bare, the column name wins. */
const precedence: Readonly<Record<'quoted' | 'bare', readonly Spelling['way'][]>> = {
  quoted: ['builtIn', 'record', 'name', 'keyName', 'prefixed', 'resource', 'scope'],
  bare: ['builtIn', 'name', 'keyName', 'record', 'prefixed', 'resource', 'scope'],
};

/** Lower is better. */
function rankOf({ field, text, way }: Spelling, name: Name): number {
  const order = precedence[name.quoted ? 'quoted' : 'bare'];
  const isColumnName = way === 'builtIn' || way === 'name';
  const isExact = text === name.text || (isColumnName && !name.quoted);
  // The key "a.b" goes before the key "b" inside "a".
  const parts = isColumnName || way === 'keyName' ? 0 : (field.key?.path.length ?? 0);
  return (isExact ? 0 : order.length) + order.indexOf(way) + parts / (parts + 1);
}

const indexes = new WeakMap<readonly Field[], Map<string, Spelling[]>>();

function indexOf(fields: readonly Field[]): Map<string, Spelling[]> {
  let index = indexes.get(fields);
  if (index) return index;
  index = new Map();
  for (const spelling of fields.flatMap(spellingsOf)) {
    const folded = spelling.text.toLowerCase();
    const others = index.get(folded);
    if (others) others.push(spelling);
    else index.set(folded, [spelling]);
  }
  indexes.set(fields, index);
  return index;
}

export function findField(fields: readonly Field[], name: Name): Field | undefined {
  const [best, ...others] = (indexOf(fields).get(name.text.toLowerCase()) ?? [])
    .map((spelling) => ({ ...spelling, rank: rankOf(spelling, name) }))
    .sort((a, b) => a.rank - b.rank);
  if (!best) return undefined;
  // A built-in column has no edge over another relation's column of the same name.
  const isRival = ({ field, rank }: typeof best): boolean =>
    field !== best.field && (rank === best.rank || field.name === best.field.name);
  if (!others.some(isRival)) return best.field;
  throw new SqlError(
    `The column ${quote(name.text)} is ambiguous. Put its table's name and a dot before it.`,
    name.at,
  );
}

/** Names to suggest: those of columns, or keys as they were sent when the mistaken name looks like one. */
export function namesLike(fields: readonly Field[], mistaken: string): string[] {
  return fields.map(({ key, name }) => (key && /[^\w]/.test(mistaken) ? key.path.join('.') : name));
}

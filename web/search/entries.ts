import type { Attributes, Field } from '../../shared/explore/schemas.ts';

/** A line of a row's details. */
export interface Entry {
  readonly label: string;
  readonly value: unknown;
  /** What a search calls it. Without one, it cannot be filtered on. */
  readonly field?: string;
}

/**
 * Attributes in the order of their keys, with nested objects spread out.
 * `fields` are the stream's; leave them out for what cannot be searched, such as an event's attributes.
 */
export function entriesOf(
  attributes: Attributes,
  scope: Field['scope'] = 'record',
  fields: readonly Field[] = [],
): Entry[] {
  const names = new Map(
    fields.filter((field) => field.scope === scope).map(({ path, name }) => [JSON.stringify(path), name]),
  );
  const under = (object: object, parents: readonly string[]): Entry[] =>
    Object.entries(object).flatMap(([key, value]) => {
      const path = [...parents, key];
      const field = names.get(JSON.stringify(path));
      const isNested = field === undefined && isFilledObject(value);
      return isNested ? under(value, path) : { label: path.join('.'), value, field };
    });
  return under(attributes, []).sort((a, b) => a.label.localeCompare(b.label));
}

function isFilledObject(value: unknown): value is object {
  return (
    typeof value === 'object' && value !== null && !Array.isArray(value) && Object.keys(value).length > 0
  );
}

/** Text as it is, and anything else as JSON. */
export function textOf(value: unknown): string {
  return typeof value === 'string' ? value : (JSON.stringify(value) ?? '');
}

import * as z from 'zod';

export type JsonSchema = z.core.JSONSchema.BaseSchema;
export type Direction = 'input' | 'output';

const LOCAL = '#/$defs/';
const SHARED = '#/components/schemas/';

/** Turns zod schemas into JSON Schema, and gathers the named ones among them. */
export class Components {
  private readonly named = new Map<string, unknown>();

  /** @param owner Names a part that refers to itself, and has no name of its own. */
  convert(schema: z.core.$ZodType, io: Direction, owner: string): JsonSchema {
    // Inside an object, so that a named schema becomes a reference at the top too.
    const { properties, $defs = {} } = z.toJSONSchema(z.object({ schema }), {
      io,
      unrepresentable: 'any',
      override: ({ zodSchema, jsonSchema }) => tidy(zodSchema, jsonSchema, io),
    });
    // A default makes a field optional on the way in and certain on the way out.
    const nameOf = (id: string): string =>
      `${id.replace(/^__schema/, owner)}${io === 'input' ? 'Input' : ''}`;
    const linked = (part: unknown): JsonSchema =>
      JSON.parse(JSON.stringify(part), (key, value: unknown) =>
        key === '$ref' && typeof value === 'string' ? SHARED + nameOf(value.slice(LOCAL.length)) : value,
      );
    for (const [id, { id: _, ...definition }] of Object.entries($defs))
      this.add(nameOf(id), linked(definition));
    return linked(properties?.schema);
  }

  schemas(): Record<string, unknown> {
    return Object.fromEntries([...this.named].sort(([a], [b]) => a.localeCompare(b)));
  }

  private add(name: string, definition: JsonSchema): void {
    const earlier = this.named.get(name) ?? definition;
    if (JSON.stringify(earlier) !== JSON.stringify(definition))
      throw new Error(`Two schemas are named ${name}.`);
    this.named.set(name, definition);
  }
}

function tidy(schema: z.core.$ZodTypes, json: JsonSchema, io: Direction): void {
  if (schema._zod.def.type === 'bigint') json.type = 'integer';
  // Answers may gain fields, which a generated client must not refuse.
  if (io === 'output' && json.additionalProperties === false) delete json.additionalProperties;
  if (json.minimum === Number.MIN_SAFE_INTEGER) delete json.minimum;
  if (json.maximum === Number.MAX_SAFE_INTEGER) delete json.maximum;
  if (json.format === 'date-time') delete json.pattern;
}

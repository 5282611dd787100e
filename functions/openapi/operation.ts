import * as z from 'zod';
import type { GuardedRoute } from '../http/authorize.ts';

/** A schema for JSON, or one for each media type. A schema with `.meta({id})` becomes a named component. */
export type Content = z.ZodType | Readonly<Record<string, z.ZodType>>;

/** What the OpenAPI document says of a route. The parameters in its path need no mention. */
export interface Operation {
  /** The method's name in a generated client, such as `listTraces`. It is unique, and never changes. */
  readonly id: string;
  readonly summary: string;
  readonly description?: string;
  /** Whether the route needs no key. */
  readonly isPublic?: true;
  readonly query?: z.ZodObject;
  readonly headers?: z.ZodObject;
  readonly body?: Content;
  /** By status. Null is an answer with no body. */
  readonly responses: Readonly<Record<number, Content | null>>;
  /** The body of any other status, where that is not `{error: {code, message}}`. */
  readonly failure?: Content;
}

export type RouteName = `${GuardedRoute['method']} /${string}`;

/** The routes under one tag. These tables stay apart from the routes, so that the ingest function does not load them. */
export interface Subject {
  readonly name: string;
  readonly description: string;
  readonly operations: Readonly<Record<RouteName, Operation>>;
}

/** A body that JSON Schema cannot describe, such as protobuf. */
export const bytes = z.unknown();

export const errorSchema = z
  .object({
    error: z.object({ code: z.string().describe('A stable name to match on.'), message: z.string() }),
  })
  .meta({ id: 'Error' });

export function mediaTypesOf(content: Content): Readonly<Record<string, z.ZodType>> {
  return content instanceof z.ZodType ? { 'application/json': content } : content;
}

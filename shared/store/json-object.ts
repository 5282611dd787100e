import * as z from 'zod';
import { FormatError, messageOf } from '../errors.ts';

export function encodeJson(value: unknown): Uint8Array {
  return Buffer.from(JSON.stringify(value));
}

/** Parses an object that Lakelet stored under `key`. */
export function decodeJson<T>(key: string, bytes: Uint8Array, schema: z.ZodType<T>): T {
  try {
    return schema.parse(JSON.parse(new TextDecoder().decode(bytes)));
  } catch (cause) {
    const reason = cause instanceof z.ZodError ? z.prettifyError(cause) : messageOf(cause);
    throw new FormatError(`${key} is damaged, or a later Lakelet wrote it: ${reason}`, { cause });
  }
}

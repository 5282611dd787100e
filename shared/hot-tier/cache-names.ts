import { hash, randomBytes } from 'node:crypto';
import { dataFileKeyOf } from '../companions/companion-tags.ts';
import type { SizedObject } from '../duckdb/file-source.ts';
import { prefixes } from '../store/layout.ts';

/**
 * A cached file's name says all that a restart needs, so there is no manifest to lose or to fall behind.
 * It is made of hashes, since a key may be longer than a name can be, or differ from another only in case.
 */
export interface CacheAddress {
  readonly table: string;
  /** Shared by a data file and its companions. */
  readonly unit: string;
  readonly id: string;
  readonly size: number;
  readonly isCompanion: boolean;
}

export const PARTIAL_SUFFIX = '.partial';

const namePattern = /^([0-9a-f]{32})-([0-9a-f]{32})-([0-9a-f]{32})-(\d{1,15})-[0-9a-f]{8}\.v1$/;

/** Each pass of prefetch asks about the same objects. */
const addresses = new WeakMap<SizedObject, CacheAddress>();

/** `key` is a table's folder, or anything in it. */
export function tableIdOf(key: string): string {
  return digest(key.slice(0, key.indexOf('/', prefixes.tables.length) + 1));
}

export function addressOf(object: SizedObject): CacheAddress {
  const known = addresses.get(object);
  if (known) return known;
  const { key, size } = object;
  const address = addressFrom(tableIdOf(key), digest(dataFileKeyOf(key)), digest(key), size);
  addresses.set(object, address);
  return address;
}

/** New for each download, so that removing an evicted copy can never hit the next one. */
export function freshName({ id }: CacheAddress): string {
  return `${id}-${randomBytes(4).toString('hex')}.v1`;
}

/** Undefined for a name that `freshName` did not make. */
export function parseName(name: string): CacheAddress | undefined {
  const [, table, dataFile, object, size] = namePattern.exec(name) ?? [];
  return table && dataFile && object ? addressFrom(table, dataFile, object, Number(size)) : undefined;
}

function addressFrom(table: string, dataFile: string, object: string, size: number): CacheAddress {
  const unit = `${table}-${dataFile}`;
  return { table, unit, id: `${unit}-${object}-${size}`, size, isCompanion: object !== dataFile };
}

function digest(text: string): string {
  return hash('sha256', text).slice(0, 32);
}

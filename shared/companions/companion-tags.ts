import type { DataFile } from '../table/snapshot.ts';
import type { CompanionFormat } from './companion-kind.ts';

/**
 * A file's entry in the log has the tag `lakelet.companion.<name>` for each kind that upkeep has considered.
 * Its value is `<version>:<size>` or `<version>:<size>:<note>`, and a size of 0 says that none was worth making.
 * The writer's `<version>:inline:<base64>` holds a tiny companion itself, until upkeep makes the lasting one.
 */
const TAG_PREFIX = 'lakelet.companion.';

/** In a table's folder. Delta readers pass over folders that start with `_`. */
export const COMPANION_FOLDER = '_companions/';

export interface Companion extends CompanionFormat {
  /** Relative to the table's folder. */
  readonly path: string;
  readonly size: number;
  readonly note: string;
}

/** It has no `p_date=` and ends in no `.parquet`, so that a search of the folder for those finds data files only. */
export function companionPath(dataPath: string, { name, version }: CompanionFormat): string {
  return `${COMPANION_FOLDER}${dataPath.replace(/^p_date=/, '')}.${name}.v${version}`;
}

/** Holds the companions of all the files of this one's day. */
export function companionDayFolder(dataPath: string): string {
  return `${COMPANION_FOLDER}${/^p_date=([^/]+\/)/.exec(dataPath)?.[1] ?? ''}`;
}

/** The key or path of the data file that a companion belongs to. Any other gives itself. */
export function dataFileKeyOf(key: string): string {
  return key.replace(/(^|\/)_companions\/(.+)\.[a-z-]+\.v\d+$/, '$1p_date=$2');
}

export function companionTagName(name: string): string {
  return `${TAG_PREFIX}${name}`;
}

export function companionTag(format: CompanionFormat, size: number, note?: string): [string, string] {
  return [companionTagName(format.name), `${format.version}:${size}${note ? `:${note}` : ''}`];
}

/** The file's companion in exactly this format. */
export function companionOf(file: DataFile, { name, version }: CompanionFormat): Companion | undefined {
  const companion = recorded(file, name);
  return companion?.version === version && companion.size > 0 ? companion : undefined;
}

export function inlineCompanionTag({ name, version }: CompanionFormat, bytes: Buffer): [string, string] {
  return [companionTagName(name), `${version}:inline:${bytes.toString('base64')}`];
}

export function inlineCompanionOf(
  file: DataFile,
  { name, version }: CompanionFormat,
): { readonly size: number; bytes(): Uint8Array } | undefined {
  const start = `${version}:inline:`;
  const tag = file.tags?.[companionTagName(name)];
  if (!tag?.startsWith(start)) return undefined;
  const text = tag.slice(start.length);
  return { size: Buffer.byteLength(text, 'base64'), bytes: () => Buffer.from(text, 'base64') };
}

/** Every companion that the file's entry names, whether or not this Lakelet knows its format. */
export function companionsOf(file: DataFile): Companion[] {
  return Object.keys(file.tags ?? {})
    .filter((tag) => tag.startsWith(TAG_PREFIX))
    .flatMap((tag) => recorded(file, tag.slice(TAG_PREFIX.length)) ?? [])
    .filter(({ size }) => size > 0);
}

/** False too where a later Lakelet has been, so that two releases do not undo each other's work. */
export function lacksCompanion(file: DataFile, { name, version }: CompanionFormat): boolean {
  return (recorded(file, name)?.version ?? 0) < version;
}

function recorded(file: DataFile, name: string): Companion | undefined {
  const [, version, size, note = ''] =
    /^(\d+):(\d+)(?::(.*))?$/s.exec(file.tags?.[companionTagName(name)] ?? '') ?? [];
  if (version === undefined) return undefined;
  const format = { name, version: Number(version) };
  return { ...format, path: companionPath(file.path, format), size: Number(size), note };
}

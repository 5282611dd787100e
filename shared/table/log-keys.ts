/** The names of the files in a table's `_delta_log/`. `folder` is the table's, ending in `/`. */

export function logPrefix(folder: string): string {
  return `${folder}_delta_log/`;
}

export function commitKey(folder: string, version: number): string {
  return `${logPrefix(folder)}${String(version).padStart(20, '0')}.json`;
}

export function checkpointKey(folder: string, version: number): string {
  return `${logPrefix(folder)}${String(version).padStart(20, '0')}.checkpoint.parquet`;
}

export function pointerKey(folder: string): string {
  return `${logPrefix(folder)}_last_checkpoint`;
}

/** Undefined for anything but a commit or a checkpoint. */
export function parseLogKey(key: string): { version: number; kind: 'commit' | 'checkpoint' } | undefined {
  const [, digits, ending] = /\/(\d{20})\.(json|checkpoint\.parquet)$/.exec(key) ?? [];
  return digits ? { version: Number(digits), kind: ending === 'json' ? 'commit' : 'checkpoint' } : undefined;
}

import type { MetaData } from './actions.ts';
import type { DataFile, Snapshot } from './snapshot.ts';

/** The totals are table properties, since nothing else about a removed file outlives a checkpoint. */
const ROWS = 'lakelet.deletedRows';
const BYTES = 'lakelet.deletedBytes';

export function deletedIn(configuration: MetaData['configuration']): Snapshot['deleted'] {
  return { rows: Number(configuration[ROWS] ?? 0), bytes: Number(configuration[BYTES] ?? 0) };
}

/** Adds to the totals what is lost when `removed` gives way to `added`. */
export function withDeletion(
  metaData: MetaData,
  removed: readonly DataFile[],
  added: readonly DataFile[],
): MetaData {
  const lost = (measure: (file: DataFile) => number): number => {
    const total = (files: readonly DataFile[]): number => files.reduce((sum, file) => sum + measure(file), 0);
    return Math.max(0, total(removed) - total(added));
  };
  const { rows, bytes } = deletedIn(metaData.configuration);
  const totals = {
    [ROWS]: String(rows + lost(({ stats }) => JSON.parse(stats).numRecords)),
    [BYTES]: String(bytes + lost(({ size }) => size)),
  };
  return { ...metaData, configuration: { ...metaData.configuration, ...totals } };
}

import { deletionLimits, upkeepLimits } from '../limits.ts';
import { tableFolder } from '../streams/stream.ts';
import type { StreamRecord } from '../streams/stream-record.ts';
import type { StreamRegistry } from '../streams/stream-registry.ts';
import type { Steps, UpkeepContext } from './table-visit.ts';

/**
 * Empties the folders of a name's deleted streams, once running queries have had their grace period.
 * A writer that was under way may fill one again, so each is swept until it has stayed empty. That is
 * counted in sweeps and not in time, since a laptop may sleep for days in the middle of a write.
 */
export async function* dropTables(
  { store, clock }: UpkeepContext,
  streams: StreamRegistry,
  { name, droppedTables }: StreamRecord,
): Steps {
  for (const table of droppedTables) {
    const sweptAt = clock.now();
    if (sweptAt - (table.sweptAt ?? table.deletedAt) < upkeepLimits.fileGraceMs) continue;
    let emptySweeps = table.emptySweeps + 1;
    const keys: string[] = [];
    for await (const { key } of store.list(tableFolder({ name, id: table.id }))) {
      emptySweeps = 0;
      if (keys.push(key) < deletionLimits.keysPerStep) continue;
      await store.delete(keys.splice(0));
      yield;
    }
    await store.delete(keys);
    const isDone = emptySweeps >= deletionLimits.emptySweepsToForget;
    await streams.noteSweep(name, table.id, isDone ? undefined : { ...table, sweptAt, emptySweeps });
  }
}

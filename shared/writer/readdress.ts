import type { Batch } from '../batch/batch.ts';
import type { Stream } from '../streams/stream.ts';
import type { StreamRegistry } from '../streams/stream-registry.ts';
import { builtInColumns } from '../table/built-in-columns.ts';
import { keyId, type ValueType } from '../table/columns.ts';

/**
 * Addresses batches that name one table to the stream as it is now. If that table's stream was deleted, those
 * received before the latest deletion are left out. Later ones came through a process that had not yet heard of it,
 * and go where a fresh request would have: to the stream of that name, which is created if need be.
 */
export async function readdress<T extends { readonly batch: Batch }>(
  streams: StreamRegistry,
  items: readonly T[],
): Promise<T[]> {
  const { name, id, signal } = items[0]!.batch.stream;
  const { stream: live, lastDeletedAt } = (await streams.record(name)) ?? {};
  if (live?.id === id || lastDeletedAt === undefined) return [...items];
  const later = items.filter(({ batch }) => (batch.receivedAt ?? batch.acceptedAt) >= lastDeletedAt);
  if (later.length === 0) return [];
  const stream = live && !live.isUndecided ? live : await streams.settle(name, signal);
  return later.map((item) => ({ ...item, batch: addressed(item.batch, stream) }));
}

function addressed(batch: Batch, stream: Stream): Batch {
  const columns = batch.stream.signal === stream.signal ? batch.columns : columnsAs(batch, stream);
  return { ...batch, columns, stream };
}

/** A built-in column that the stream's kind of table lacks becomes a key. */
function columnsAs(batch: Batch, { signal }: Stream): Batch['columns'] {
  const builtIn: Readonly<Record<string, ValueType>> = builtInColumns[signal];
  const taken = new Set(
    batch.columns.flatMap(({ source }) => (typeof source === 'string' ? [] : keyId(source))),
  );
  return batch.columns.map((column) => {
    if (typeof column.source !== 'string' || builtIn[column.source] === column.type) return column;
    let name = column.source;
    while (taken.has(keyId({ scope: 'record', path: [name] }))) name = `${batch.stream.signal}.${name}`;
    return { ...column, source: { scope: 'record', path: [name] } };
  });
}

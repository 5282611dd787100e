import pMap from 'p-map';
import type { Batch } from '../batch/batch.ts';
import { decodeBatch } from '../batch/batch-codec.ts';
import { type Clock, systemClock } from '../clock.ts';
import { UnavailableError } from '../errors.ts';
import { writerLimits } from '../limits.ts';
import type { Monitor } from '../monitor.ts';
import type { Delivery, DeliveryFailure, QueueConsumer } from '../queue/queue.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { CatalogEntries } from '../streams/catalog-entries.ts';
import { tableFolder } from '../streams/stream.ts';
import { StreamRegistry } from '../streams/stream-registry.ts';
import type { TableCatalog } from '../table/table-catalog.ts';
import type { Tables } from '../table/tables.ts';
import { appendBatches } from './append-batches.ts';
import { HoldingArea } from './holding-area.ts';
import { readdress } from './readdress.ts';

export interface WriterDependencies {
  readonly store: ObjectStore;
  readonly tables: Tables;
  readonly catalog?: TableCatalog;
  readonly monitor: Monitor;
  readonly clock?: Clock;
}

interface HeldBatch {
  readonly deliveryId: string;
  readonly batch: Batch;
}

/** Writes batches to their streams' tables exactly once, with one commit for each stream in a delivery. */
export function createWriter(dependencies: WriterDependencies): QueueConsumer {
  const writer = new Writer(dependencies);
  return (deliveries) => writer.consume(deliveries);
}

class Writer {
  private readonly streams: StreamRegistry;
  private readonly entries: CatalogEntries;

  constructor(private readonly dependencies: WriterDependencies) {
    this.streams = new StreamRegistry(dependencies.store, dependencies.clock);
    this.entries = new CatalogEntries(this.streams, dependencies.catalog);
  }

  async consume(deliveries: readonly Delivery[]): Promise<DeliveryFailure[]> {
    const failures: DeliveryFailure[] = [];
    let held: HeldBatch[] = [];
    const area = new HoldingArea();
    for (const delivery of deliveries) {
      try {
        held.push({ deliveryId: delivery.id, batch: decodeBatch(area.hold(await delivery.read())) });
      } catch (error) {
        failures.push(...this.fail([delivery.id], error));
      }
      if (!area.isFull) continue;
      failures.push(...(await this.flush(held)));
      held = [];
      area.clear();
    }
    failures.push(...(await this.flush(held)));
    area.close();
    return failures;
  }

  private async flush(held: readonly HeldBatch[]): Promise<DeliveryFailure[]> {
    const byTable = new Map<string, HeldBatch[]>();
    for (const item of held) {
      const folder = tableFolder(item.batch.stream);
      const group = byTable.get(folder) ?? [];
      group.push(item);
      byTable.set(folder, group);
    }
    const failures = await pMap(byTable.values(), (group) => this.deliver(group), {
      concurrency: writerLimits.streamConcurrency,
    });
    return failures.flat();
  }

  private deliver(group: readonly HeldBatch[]): Promise<DeliveryFailure[]> {
    return readdress(this.streams, group).then(
      (kept) => (kept.length > 0 ? this.write(kept) : []),
      (error: unknown) => this.fail(idsOf(group), error, group[0]!.batch.stream.name),
    );
  }

  /** When the fault may lie in a batch, each half is tried alone, so that one batch holds back no other. */
  private async write(group: readonly HeldBatch[]): Promise<DeliveryFailure[]> {
    const { store, tables, monitor, clock = systemClock } = this.dependencies;
    const { stream } = group[0]!.batch;
    const target = {
      table: tables.of(stream),
      store,
      clock,
      onTableReady: () => this.entries.register(stream),
    };
    try {
      const rows = await appendBatches(
        target,
        group.map(({ batch }) => batch),
      );
      if (rows > 0) monitor.count('RowsWritten', rows);
      return [];
    } catch (error) {
      if (group.length === 1 || error instanceof UnavailableError)
        return this.fail(idsOf(group), error, stream.name);
      const half = group.length >> 1;
      return [...(await this.write(group.slice(0, half))), ...(await this.write(group.slice(half)))];
    }
  }

  private fail(ids: readonly string[], error: unknown, stream?: string): DeliveryFailure[] {
    const { monitor } = this.dependencies;
    monitor.error('Batches could not be written', { stream, batches: ids.length, error });
    monitor.count('Faults', 1);
    return ids.map((id) => ({ id, error }));
  }
}

function idsOf(group: readonly HeldBatch[]): string[] {
  return group.map(({ deliveryId }) => deliveryId);
}

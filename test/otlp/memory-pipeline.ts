import { Ingestor } from '../../shared/ingest/ingestor.ts';
import { silentMonitor as monitor } from '../../shared/monitor.ts';
import { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { Tables } from '../../shared/table/tables.ts';
import { createWriter } from '../../shared/writer/writer.ts';
import { MemoryStore } from '../support/memory-store.ts';
import type { Encoding, Signal } from '../support/otlp-reference.ts';
import { readTable } from '../support/otlp-tables.ts';

/** The real ingest and writer on a store in memory, for tests that need thousands of requests or a clock. */
export function memoryPipeline(clock?) {
  const store = new MemoryStore(clock);
  const queued: Uint8Array[] = [];
  const queue = { send: async (payload: Uint8Array) => void queued.push(Uint8Array.from(payload)) };
  const ingestor = new Ingestor({ streams: new StreamRegistry(store, clock), queue, monitor, clock });
  const write = createWriter({ store, tables: new Tables(store, { clock }), monitor, clock });
  return {
    queued,
    accept: (signal: Signal, encoding: Encoding, body: Uint8Array) =>
      ingestor.acceptOtlp({ signal, stream: signal, encoding, body }),
    /** Writes what is queued, and throws the first failure. */
    async commit() {
      const deliveries = queued.splice(0).map((payload, id) => ({ id: `${id}`, read: async () => payload }));
      const [failure] = await write(deliveries);
      if (failure) throw failure.error;
    },
    table: (signal: Signal) => readTable(store, signal),
  };
}

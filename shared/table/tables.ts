import { type Clock, systemClock } from '../clock.ts';
import { tableLimits } from '../limits.ts';
import { type Monitor, silentMonitor } from '../monitor.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { type StreamRef, tableFolder } from '../streams/stream.ts';
import { initialSchema } from './built-in-columns.ts';
import { DeltaTable, type TableContext } from './delta-table.ts';

/** The tables that a process has open. Keep one for as long as the process lives. */
export class Tables {
  private readonly open = new Map<string, DeltaTable>();
  private readonly context: TableContext;

  constructor(
    store: ObjectStore,
    { clock = systemClock, monitor = silentMonitor }: { clock?: Clock; monitor?: Monitor } = {},
  ) {
    this.context = { store, clock, monitor };
  }

  of(stream: StreamRef): DeltaTable {
    const folder = tableFolder(stream);
    // An undecided stream changes its kind, and so its built-in columns, at its first write.
    const key = `${stream.signal} ${folder}`;
    const table = this.open.get(key) ?? new DeltaTable(folder, initialSchema(stream.signal), this.context);
    // A map keeps its order of insertion, so the first key is the least recently used.
    this.open.delete(key);
    this.open.set(key, table);
    const [leastRecent] = this.open.keys();
    if (leastRecent && this.open.size > tableLimits.maxOpenTables) this.open.delete(leastRecent);
    return table;
  }
}

import { identify } from '../../shared/auth/identity.ts';
import { CommitReader } from '../../shared/live/commit-reader.ts';
import { Tail } from '../../shared/live/tail.ts';
import { StreamRegistry } from '../../shared/streams/stream-registry.ts';
import { Tables } from '../../shared/table/tables.ts';
import { type Lake, noAbort } from '../upkeep/lake.ts';

export const admin = identify({ id: 'admin', role: 'admin' });

/** Gives a way to connect to a lake. Each connection is in a process that has never seen the table. */
export function connector({ store, clock, scratchFolder }: Lake, pageRows?: number) {
  const reader = new CommitReader(store, scratchFolder, pageRows);
  return async (request: Parameters<Tail['subscribe']>[0], caller = admin) => {
    const lake = {
      store,
      clock,
      streams: new StreamRegistry(store, clock),
      tables: new Tables(store, { clock }),
    };
    const tail = new Tail({ ...lake, reader }, caller);
    await tail.subscribe(request);
    return tail;
  };
}

/** Up to `count` messages, or all that there are. */
export async function take(tail: Tail, count = Number.POSITIVE_INFINITY) {
  const messages = [];
  do {
    for await (const message of tail.advance(noAbort)) if (messages.push(message) >= count) return messages;
  } while (tail.isBehind);
  return messages;
}

export const bodiesOf = (messages) => messages.map(({ payload }) => payload.body);

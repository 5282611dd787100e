import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import { systemCodeOf } from '../../shared/errors.ts';
import type { Monitor } from '../../shared/monitor.ts';

/** Clients differ on which loopback address `localhost` is, so these hosts are served on `::1` too. */
const ipv4ByHost = new Map([
  ['localhost', '127.0.0.1'],
  ['0.0.0.0', '0.0.0.0'],
]);

/** Starts a listener for each address of `host`, all on one port, which is chosen here when given as 0. */
export async function listenOn<S extends Server>(
  host: string,
  port: number,
  create: () => S,
  monitor: Monitor,
): Promise<[S, ...S[]]> {
  async function start(address: string, at: number): Promise<S> {
    const listener = create();
    await once(listener.listen({ host: address, port: at, backlog: 4096 }), 'listening');
    return listener.on('error', (error) => monitor.error('A connection could not be accepted', { error }));
  }

  const ipv4 = ipv4ByHost.get(host.toLowerCase());
  const first = await start(ipv4 ?? host, port);
  try {
    return ipv4 ? [first, await start('::1', portOf(first))] : [first];
  } catch (error) {
    // Any other failure means that the machine has no IPv6.
    if (systemCodeOf(error) !== 'EADDRINUSE') return [first];
    first.close();
    if (port === 0) return listenOn(host, 0, create, monitor);
    throw error;
  }
}

export function portOf(listener: Server): number {
  return (listener.address() as AddressInfo).port;
}

import { once } from 'node:events';
import { connect } from 'node:net';
import { eventually } from '../support/server.ts';

/** A connection on which a test writes HTTP itself, to control what is sent when. */
export async function rawConnection(port: number) {
  const socket = connect(port, '127.0.0.1');
  await once(socket, 'connect');
  let received = '';
  socket.setEncoding('utf8').on('data', (text) => (received += text));
  const closed = new Promise<Error | undefined>((resolve) =>
    socket.on('error', resolve).on('close', () => resolve(undefined)),
  );
  const write = (data: string | Uint8Array) =>
    new Promise<void>((resolve, reject) =>
      socket.write(data, (error) => (error ? reject(error) : resolve())),
    );
  return {
    socket,
    /** Resolves to the error, if the connection did not end cleanly. */
    closed,
    write,
    writeHead(line: string, headers: Record<string, string | number> = {}) {
      const fields = Object.entries({ host: `localhost:${port}`, ...headers }).map((field) =>
        field.join(': '),
      );
      return write(`${line} HTTP/1.1\r\n${fields.join('\r\n')}\r\n\r\n`);
    },
    /** All that has been received, once it matches. */
    until: (pattern: RegExp) => eventually(() => pattern.test(received) && received, `${pattern}`),
  };
}

import { closeSync, openSync, readSync, writeFileSync } from 'node:fs';

/** A file of requests, each after its length in four bytes. Only one request is ever in memory. */

export function writeFrames(path: string, requests: Iterable<Uint8Array>) {
  const file = openSync(path, 'w');
  const length = Buffer.alloc(4);
  for (const request of requests) {
    length.writeUInt32BE(request.length);
    writeFileSync(file, length);
    writeFileSync(file, request);
  }
  closeSync(file);
  return path;
}

export function* readFrames(path: string) {
  const file = openSync(path, 'r');
  const length = Buffer.alloc(4);
  while (readSync(file, length) > 0) {
    const request = Buffer.allocUnsafe(length.readUInt32BE());
    if (readSync(file, request) !== request.length) throw new Error(`${path} ends inside a request.`);
    yield request;
  }
  closeSync(file);
}

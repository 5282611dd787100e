import { createHash } from 'node:crypto';
import { systemClock } from '../../shared/clock.ts';
import type { ObjectStore } from '../../shared/store/object-store.ts';

/** An object store in a map, which notes each request so that tests can assert on cost. */
export class MemoryStore implements ObjectStore {
  readonly objects = new Map<string, { bytes: Uint8Array; etag: string; modifiedAt: number }>();
  readonly requests: { operation: string; key: string }[] = [];

  constructor(private readonly clock = systemClock) {}

  /** Writes without a condition and without counting, to set a scene. */
  set(key: string, bytes: Uint8Array) {
    const etag = createHash('md5').update(bytes).digest('hex');
    this.objects.set(key, { bytes: Uint8Array.from(bytes), etag, modifiedAt: this.clock.now() });
  }

  async get(key: string) {
    this.requests.push({ operation: 'get', key });
    const object = this.objects.get(key);
    return object && { bytes: object.bytes.slice(), etag: object.etag };
  }

  async getRange(key: string, start: number, end: number) {
    this.requests.push({ operation: 'getRange', key });
    return this.objects.get(key)?.bytes.slice(start, end);
  }

  async *list(prefix: string, startAfter = '') {
    const compare = (a: string, b: string) => Buffer.compare(Buffer.from(a), Buffer.from(b));
    const listed = [...this.objects]
      .filter(([key]) => key.startsWith(prefix) && compare(key, startAfter) > 0)
      .sort(([a], [b]) => compare(a, b));
    this.requests.push({ operation: 'list', key: prefix });
    for (const [index, [key, { bytes, modifiedAt }]] of listed.entries()) {
      // S3 lists a thousand keys a request.
      if (index > 0 && index % 1000 === 0) this.requests.push({ operation: 'list', key: prefix });
      yield { key, size: bytes.length, modifiedAt };
    }
  }

  async putIfAbsent(key: string, bytes: Uint8Array) {
    this.requests.push({ operation: 'putIfAbsent', key });
    if (this.objects.has(key)) return false;
    this.set(key, bytes);
    return true;
  }

  async putIfMatch(key: string, bytes: Uint8Array, etag: string) {
    this.requests.push({ operation: 'putIfMatch', key });
    if (this.objects.get(key)?.etag !== etag) return false;
    this.set(key, bytes);
    return true;
  }

  async delete(keys: readonly string[]) {
    for (const key of keys) {
      this.requests.push({ operation: 'delete', key });
      this.objects.delete(key);
    }
  }
}

export interface StoredObject {
  readonly bytes: Uint8Array;
  /** Opaque, and different whenever the content is. */
  readonly etag: string;
}

export interface ListedObject {
  readonly key: string;
  readonly size: number;
  /** Milliseconds since the epoch. */
  readonly modifiedAt: number;
}

/**
 * Where all state lives: S3, or a folder. Keys are relative paths with `/`.
 *
 * Reads see every finished write, a write is atomic, and it is durable when its promise resolves.
 * A failure is an `UnavailableError`, and a write that failed may still have happened. So may a
 * conditional write that returns false, when a retry met its own first attempt: read to find out.
 */
export interface ObjectStore {
  /** Undefined when there is no such object. */
  get(key: string): Promise<StoredObject | undefined>;
  /** The bytes from `start` up to `end` or the object's end. Undefined when there is no such object. */
  getRange(key: string, start: number, end: number): Promise<Uint8Array | undefined>;
  /** Objects whose key starts with `prefix` and sorts after `startAfter`, in UTF-8 order. */
  list(prefix: string, startAfter?: string): AsyncIterable<ListedObject>;
  /** False when the key is taken. */
  putIfAbsent(key: string, bytes: Uint8Array): Promise<boolean>;
  /** False when the object changed since `etag` was read, or is gone. */
  putIfMatch(key: string, bytes: Uint8Array, etag: string): Promise<boolean>;
  /** Keys that do not exist are ignored. */
  delete(keys: readonly string[]): Promise<void>;
  /** Only on a store whose objects are files: the path at which an engine can read one in place. */
  localPath?(key: string): string;
  /** Only on a store with storage classes: moves an object to another, under the same key. */
  setStorageClass?(key: string, storageClass: string): Promise<void>;
}

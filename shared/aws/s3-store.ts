import type { Readable } from 'node:stream';
import {
  CopyObjectCommand,
  DeleteObjectsCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  type PutObjectCommandInput,
  S3Client,
  type StorageClass,
} from '@aws-sdk/client-s3';
import { type Clock, systemClock } from '../clock.ts';
import { UnavailableError } from '../errors.ts';
import { awsLimits } from '../limits.ts';
import type { ListedObject, ObjectStore, StoredObject } from '../store/object-store.ts';
import { clientConfig } from './client-config.ts';
import { attempt, errorNameOf, statusOf, unavailable } from './service-errors.ts';
import { slices } from './slices.ts';

const keysPerDelete = 1000;

export interface S3StoreOptions {
  /** How long a connection may stay silent. Work that nobody waits for can afford more than the default. */
  readonly silenceMs?: number;
  readonly clock?: Clock;
}

/** An S3 bucket. The caller needs `s3:ListBucket`, without which S3 answers 403 for a missing key. */
export class S3Store implements ObjectStore {
  private readonly client: S3Client;
  private readonly silenceMs: number;
  private readonly clock: Clock;

  constructor(
    private readonly bucket: string,
    { silenceMs = awsLimits.silenceMs, clock = systemClock }: S3StoreOptions = {},
  ) {
    this.client = new S3Client(clientConfig(silenceMs));
    this.silenceMs = silenceMs;
    this.clock = clock;
  }

  get(key: string): Promise<StoredObject | undefined> {
    return this.read(key);
  }

  async getRange(
    key: string,
    start: number,
    end: number,
    signal?: AbortSignal,
  ): Promise<Uint8Array | undefined> {
    // HTTP has no empty range, and S3 answers a backward one with the whole object.
    const object = await this.read(key, `bytes=${start}-${Math.max(start, end - 1)}`, signal);
    return object && end <= start ? new Uint8Array() : object?.bytes;
  }

  async *list(prefix: string, startAfter?: string): AsyncIterable<ListedObject> {
    let token: string | undefined;
    do {
      const position = token ? { ContinuationToken: token } : { StartAfter: startAfter || undefined };
      const page = await attempt(`list ${prefix} in S3`, () =>
        this.client.send(new ListObjectsV2Command({ Bucket: this.bucket, Prefix: prefix, ...position })),
      );
      for (const { Key, Size = 0, LastModified } of page.Contents ?? []) {
        if (Key && LastModified) yield { key: Key, size: Size, modifiedAt: LastModified.getTime() };
      }
      token = page.NextContinuationToken;
    } while (token);
  }

  putIfAbsent(key: string, bytes: Uint8Array): Promise<boolean> {
    return this.put({ Bucket: this.bucket, Key: key, Body: bytes, IfNoneMatch: '*' });
  }

  putIfMatch(key: string, bytes: Uint8Array, etag: string): Promise<boolean> {
    return this.put({ Bucket: this.bucket, Key: key, Body: bytes, IfMatch: etag });
  }

  /** A key that S3 refuses does not keep the others from going. */
  async delete(keys: readonly string[]): Promise<void> {
    const refused = [];
    for (const slice of slices(keys, keysPerDelete)) {
      const Delete = { Objects: slice.map((Key) => ({ Key })), Quiet: true };
      const { Errors = [] } = await attempt('delete from S3', () =>
        this.client.send(new DeleteObjectsCommand({ Bucket: this.bucket, Delete })),
      );
      refused.push(...Errors.filter(({ Code }) => Code !== 'NoSuchKey'));
    }
    const [first] = refused;
    if (!first) return;
    throw new UnavailableError(
      `Could not delete ${refused.length} of ${keys.length} objects from S3, such as ${first.Key} (${first.Code}).`,
    );
  }

  /** Leaves alone an object that is gone, or is in that class already: a second copy would be billed. */
  async setStorageClass(key: string, storageClass: string): Promise<void> {
    const object = { Bucket: this.bucket, Key: key };
    try {
      const { StorageClass = 'STANDARD' } = await this.client.send(new HeadObjectCommand(object));
      if (StorageClass === storageClass) return;
      const CopySource = [this.bucket, ...key.split('/')].map(encodeURIComponent).join('/');
      await this.client.send(
        new CopyObjectCommand({ ...object, CopySource, StorageClass: storageClass as StorageClass }),
      );
    } catch (error) {
      if (statusOf(error) !== 404) throw unavailable(`move ${key} to ${storageClass}`, error);
    }
  }

  private async read(
    key: string,
    range?: string,
    abortSignal?: AbortSignal,
  ): Promise<StoredObject | undefined> {
    const command = new GetObjectCommand({ Bucket: this.bucket, Key: key, Range: range });
    try {
      const { Body, ETag = '' } = await this.client.send(command, { abortSignal });
      return { bytes: await this.collect(Body as Readable), etag: ETag };
    } catch (error) {
      // A missing bucket is a 404 too, and must not pass for an empty one.
      if (errorNameOf(error) === 'NoSuchKey') return undefined;
      if (statusOf(error) === 416) return { bytes: new Uint8Array(), etag: '' };
      throw unavailable(`read ${key} from S3`, error);
    }
  }

  /** The SDK's timeouts end with the response's headers, so a body that stalls needs its own. */
  private async collect(body: Readable): Promise<Uint8Array> {
    const stalled = setTimeout(
      () => body.destroy(new DOMException('The response stalled.', 'TimeoutError')),
      this.silenceMs,
    );
    try {
      const chunks: Uint8Array[] = [];
      for await (const chunk of body) {
        chunks.push(chunk);
        stalled.refresh();
      }
      const { buffer, byteOffset, length } = Buffer.concat(chunks);
      return new Uint8Array(buffer, byteOffset, length);
    } finally {
      clearTimeout(stalled);
    }
  }

  private async put(input: PutObjectCommandInput): Promise<boolean> {
    for (let tries = 1; ; tries++) {
      try {
        await this.client.send(new PutObjectCommand(input));
        return true;
      } catch (error) {
        if (statusOf(error) === 412 || errorNameOf(error) === 'NoSuchKey') return false;
        // A 409 means that a rival write is in flight, and that one may yet fail. The SDK does not retry it.
        if (statusOf(error) !== 409 || tries === awsLimits.maxConflictAttempts)
          throw unavailable(`write ${input.Key} to S3`, error);
        await this.clock.sleep(Math.random() * 10 * 2 ** tries);
      }
    }
  }
}

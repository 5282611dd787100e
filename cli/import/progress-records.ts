import { createHash } from 'node:crypto';
import { mkdir, open, readdir, readFile, rename, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf } from '../../shared/errors.ts';
import { CommandError } from '../command-error.ts';

const markSchema = z.object({ count: z.int().positive(), hash: z.string() });

const recordSchema = z.object({
  formatVersion: z.literal(1),
  /** Absolute. Absent for a pipe. */
  path: z.string().optional(),
  /** The hash of the first item, by which the file is known under another name. */
  head: z.string(),
  /** Tells one server's stream from another's, and from an earlier one of its name. Absent until it exists. */
  streamId: z.string().optional(),
  endpoint: z.string(),
  /** The `Idempotency-Time` of the file's requests. */
  firstSentAt: z.number(),
  /** The end of what the server has acknowledged, and of the request after that, which it may or may not have. */
  done: markSchema.optional(),
  pending: markSchema.optional(),
});

export type ProgressRecord = z.infer<typeof recordSchema>;

/** How far each file has got into the streams of one name. A small file each, in the user's state folder. */
export class ProgressRecords {
  readonly folder: string;

  constructor(stream: string, label: string | undefined) {
    const { LAKELET_STATE_DIR, XDG_STATE_HOME, LOCALAPPDATA } = process.env;
    const state =
      LAKELET_STATE_DIR ||
      join(XDG_STATE_HOME || LOCALAPPDATA || join(homedir(), '.local', 'state'), 'lakelet');
    this.folder = join(state, 'imports', digest(JSON.stringify([stream, label])));
  }

  /** Those of the same path or the same start. One that is damaged counts as lost. */
  async related(path: string | undefined, head: string): Promise<ProgressRecord[]> {
    await mkdir(this.folder, { recursive: true, mode: 0o700 }).catch((error: unknown) => this.fail(error));
    const names = await readdir(this.folder).catch((error: unknown) => this.fail(error));
    const parts = [digest(head), ...(path ? [digest(path)] : [])];
    const records: ProgressRecord[] = [];
    for (const name of names.filter(
      (it) => it.endsWith('.json') && parts.some((part) => it.includes(part)),
    )) {
      const record = await readFile(join(this.folder, name), 'utf8')
        .then((text) => recordSchema.parse(JSON.parse(text)))
        .catch(() => undefined);
      if (record) records.push(record);
    }
    return records;
  }

  /** `id` tells apart the pipes that start alike. The record is on disk, whole, when this resolves. */
  async save(record: ProgressRecord, id: string): Promise<void> {
    const path = this.pathOf(record, id);
    const partial = `${path}.${process.pid}`;
    try {
      const file = await open(partial, 'w');
      await file.writeFile(JSON.stringify(record));
      await file.datasync();
      await file.close();
      await rename(partial, path);
    } catch (error) {
      this.fail(error);
    }
  }

  async remove(record: ProgressRecord, id: string): Promise<void> {
    await rm(this.pathOf(record, id), { force: true });
  }

  private pathOf({ path, head, streamId = '' }: ProgressRecord, id: string): string {
    return join(this.folder, `${digest(head)}-${digest(path ?? id)}-${digest(streamId)}.json`);
  }

  private fail(cause: unknown): never {
    const message = `Could not keep the import's progress in ${this.folder}: ${messageOf(cause)}. Name another folder in LAKELET_STATE_DIR.`;
    throw new CommandError(message, { cause });
  }
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

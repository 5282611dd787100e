import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import type { Identity } from '../auth/identity.ts';
import { quote, RequestError } from '../errors.ts';
import { savedLimits } from '../limits.ts';
import { decodeJson, encodeJson } from '../store/json-object.ts';
import { prefixes } from '../store/layout.ts';
import type { ObjectStore } from '../store/object-store.ts';
import { updateObject } from '../store/update-object.ts';
import { checkAudience, isInAudience } from './audience.ts';
import {
  type DashboardContent,
  dashboardSchema,
  type QueryContent,
  type Stamp,
  savedQuerySchema,
  type View,
} from './saved-schemas.ts';

const FORMAT_VERSION = 1;

export interface Kind<Content> {
  readonly key: string;
  readonly noun: string;
  readonly schema: z.ZodType<Content & Stamp>;
  viewsOf(content: Content): readonly View[];
}

export const savedQueries: Kind<QueryContent> = {
  key: `${prefixes.saved}queries.json`,
  noun: 'saved query',
  schema: savedQuerySchema,
  viewsOf: (query) => [query],
};

export const dashboards: Kind<DashboardContent> = {
  key: `${prefixes.saved}dashboards.json`,
  noun: 'dashboard',
  schema: dashboardSchema,
  viewsOf: ({ panels }) => panels,
};

/** Undefined streams are the default ones. */
export type Draft<Content> = Content & Partial<Pick<Stamp, 'streams'>>;

/**
 * All items of one kind, in one object: a list is one read, and a deletion is as conditional as any other change.
 * To a caller outside an item's audience, the item does not exist.
 */
export class Shelf<Content extends { readonly name: string }> {
  private readonly fileSchema: z.ZodType<{ items: (Content & Stamp)[] }>;

  constructor(
    private readonly store: ObjectStore,
    private readonly kind: Kind<Content>,
  ) {
    this.fileSchema = z.object({ version: z.literal(FORMAT_VERSION), items: z.array(kind.schema) });
  }

  /** By name. */
  async list(caller: Identity): Promise<(Content & Stamp)[]> {
    const visible = (await this.read()).filter(({ streams }) => isInAudience(caller, streams));
    return visible.sort((a, b) => a.name.localeCompare(b.name, 'en'));
  }

  async get(caller: Identity, id: string): Promise<Content & Stamp> {
    return this.find(await this.read(), caller, id);
  }

  async create(caller: Identity, draft: Draft<Content>): Promise<Content & Stamp> {
    const now = new Date().toISOString();
    const item: Content & Stamp = {
      id: randomBytes(8).toString('hex'),
      ...draft,
      streams: draft.streams === undefined ? (caller.streams?.slice() ?? null) : draft.streams,
      revision: 1,
      created_at: now,
      created_by: caller.id,
      updated_at: now,
      updated_by: caller.id,
    };
    checkAudience(caller, item.streams, this.kind.viewsOf(item));
    await this.update((items) => (items.some(({ id }) => id === item.id) ? undefined : [...items, item]));
    return item;
  }

  /** Refused unless `revision` is the item's latest, so that nobody's change is lost unseen. */
  async replace(
    caller: Identity,
    id: string,
    revision: number,
    draft: Draft<Content>,
  ): Promise<Content & Stamp> {
    const edited = await this.get(caller, id);
    this.checkRevision(edited, revision);
    const item: Content & Stamp = {
      ...edited,
      ...draft,
      streams: draft.streams === undefined ? edited.streams : draft.streams,
      revision: revision + 1,
      updated_at: new Date().toISOString(),
      updated_by: caller.id,
    };
    checkAudience(caller, item.streams, this.kind.viewsOf(item));
    await this.update((items) => {
      const current = this.find(items, caller, id);
      if (isDeepStrictEqual(current, item)) return undefined;
      this.checkRevision(current, revision);
      return items.map((other) => (other === current ? item : other));
    });
    return item;
  }

  async delete(caller: Identity, id: string, revision?: number): Promise<void> {
    await this.get(caller, id);
    await this.update((items) => {
      if (!items.some((item) => item.id === id)) return undefined;
      const current = this.find(items, caller, id);
      this.checkRevision(current, revision ?? current.revision);
      return items.filter((other) => other !== current);
    });
  }

  private async read(): Promise<(Content & Stamp)[]> {
    return this.decode((await this.store.get(this.kind.key))?.bytes);
  }

  private decode(bytes: Uint8Array | undefined): (Content & Stamp)[] {
    return bytes ? decodeJson(this.kind.key, bytes, this.fileSchema).items : [];
  }

  /** `change` may meet its own result, when a write that seemed to fail did not. */
  private update(change: (items: (Content & Stamp)[]) => (Content & Stamp)[] | undefined): Promise<void> {
    const { maxItems, maxShelfBytes } = savedLimits;
    return updateObject(this.store, this.kind.key, (current) => {
      const items = change(this.decode(current));
      if (!items) return undefined;
      const bytes = encodeJson({ version: FORMAT_VERSION, items });
      if (items.length <= maxItems && bytes.length <= maxShelfBytes) return bytes;
      const message = `There is no room for this ${this.kind.noun}: there may be ${maxItems}, of ${maxShelfBytes} bytes in all. Delete some.`;
      throw new RequestError(409, 'too_many_saved', message);
    });
  }

  private find(items: readonly (Content & Stamp)[], caller: Identity, id: string): Content & Stamp {
    const item = items.find((candidate) => candidate.id === id);
    if (item && isInAudience(caller, item.streams)) return item;
    const { noun } = this.kind;
    throw new RequestError(404, `unknown_${noun.replace(' ', '_')}`, `There is no ${noun} ${quote(id)}.`);
  }

  private checkRevision(current: Stamp, revision: number): void {
    if (current.revision === revision) return;
    const message = `Someone else has changed this ${this.kind.noun}: it is at revision ${current.revision}, not ${revision}.`;
    throw new RequestError(409, 'revision_conflict', message);
  }
}

import * as z from 'zod';
import { streamListSchema } from '../auth/access-settings.ts';
import { savedLimits } from '../limits.ts';
import { displays, languages, panelSpan, units } from './vocabulary.ts';

const name = z.string().trim().min(1, 'expected some text').max(savedLimits.maxNameLength);
const description = z.string().max(savedLimits.maxDescriptionLength).default('');
const span = z.int().min(panelSpan.min).max(panelSpan.max);
const revision = z.int().min(1);

const viewFields = {
  language: z.enum(languages),
  query: z.string().regex(/\S/, 'expected a query, not empty text').max(savedLimits.maxQueryLength),
  stream: streamListSchema.element
    .nullable()
    .default(null)
    .describe('What PromQL or LogQL reads in place of its default. SQL names its own.'),
  display: z.enum(displays).default('table'),
  unit: z.enum(units).default('none').describe('What the numbers are in.'),
};

/** A query, and how its answer is shown. */
export type View = z.output<z.ZodObject<typeof viewFields>>;

const panelSchema = z.strictObject({
  id: z
    .string()
    .regex(/^[\w-]{1,40}$/, 'expected up to 40 letters, digits, "-" and "_"')
    .describe('Of your choice, and unique in its dashboard.'),
  title: name,
  ...viewFields,
  width: span.default(6).describe(`In columns, of which a dashboard has ${panelSpan.max}.`),
  height: span.default(4).describe('In rows of 64 pixels.'),
});
export type Panel = z.output<typeof panelSchema>;

const panels = z
  .array(panelSchema)
  .max(savedLimits.maxPanels)
  .refine((all) => new Set(all.map(({ id }) => id)).size === all.length, 'two panels have the same id')
  .default([]);

export const queryContentSchema = z.strictObject({ name, description, ...viewFields });
export type QueryContent = z.output<typeof queryContentSchema>;

export const dashboardContentSchema = z.strictObject({ name, description, panels });
export type DashboardContent = z.output<typeof dashboardContentSchema>;

const audience =
  'A caller sees it only if it may use all of these. Null: only if it is not limited to streams.';

/** What a request to create has beside the content. */
export const creationFields = {
  streams: streamListSchema.nullish().describe(`${audience} By default, the caller's own.`),
};

/** What a request to replace has beside the content. */
export const replacementFields = {
  streams: streamListSchema.nullish().describe(`${audience} By default, as it was.`),
  revision: revision.describe('The revision that was edited. If there is a later one, the answer is 409.'),
};

export const deletionSchema = z.strictObject({
  revision: revision.optional().describe('Delete it only if this is still its revision.'),
});

export const stampSchema = z.object({
  id: z.string(),
  streams: z.array(z.string()).nullable().describe(audience),
  revision: revision.describe('Grows by one with each change.'),
  created_at: z.iso.datetime(),
  created_by: z.string(),
  updated_at: z.iso.datetime(),
  updated_by: z.string(),
});
export type Stamp = z.output<typeof stampSchema>;

export const savedQuerySchema = queryContentSchema.extend(stampSchema.shape).meta({ id: 'SavedQuery' });
export type SavedQuery = z.output<typeof savedQuerySchema>;

export const dashboardSchema = dashboardContentSchema.extend(stampSchema.shape).meta({ id: 'Dashboard' });
export type Dashboard = z.output<typeof dashboardSchema>;

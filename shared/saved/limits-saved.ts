const MiB = 1024 * 1024;

export const savedLimits = {
  /** All saved queries together, or all dashboards, as JSON. Each kind is one object, and must fit Lambda's reply. Beyond: 409. */
  maxShelfBytes: 4 * MiB,
  /** Saved queries, or dashboards, each of which is a row in the UI. Beyond: 409. */
  maxItems: 1000,
  /** Panels of a dashboard, each of which is a query at every refresh. Beyond: 400. */
  maxPanels: 50,
  /** Characters of a query. Beyond: 400. */
  maxQueryLength: 20_000,
  /** Characters of a name or a title. Beyond: 400. */
  maxNameLength: 120,
  /** Characters of a description. Beyond: 400. */
  maxDescriptionLength: 1000,
} as const;

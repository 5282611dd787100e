/** The words of saved queries and dashboards. The browser loads this file, so it imports nothing. */

export const languages = ['sql', 'promql', 'logql'] as const;
export type Language = (typeof languages)[number];

export const displays = ['table', 'line', 'area', 'bars', 'stat'] as const;
export type Display = (typeof displays)[number];

export const units = ['none', 'ratio', 'per_second', 'seconds', 'milliseconds', 'bytes', 'dollars'] as const;
export type Unit = (typeof units)[number];

/** A dashboard is `max` columns wide. A panel's width counts those, and its height counts rows. */
export const panelSpan = { min: 2, max: 12 } as const;

/** In SQL, `:step` is the seconds that one point of a chart covers. */
export const stepParameter = 'step';

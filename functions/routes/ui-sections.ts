/** The first part of the path of every page of the UI. The server answers these with the app, and no others. */
export const uiSections = ['services', 'logs', 'traces', 'metrics', 'sql', 'dashboards', 'settings'] as const;
export type UiSection = (typeof uiSections)[number];

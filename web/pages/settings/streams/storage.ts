const DAY_MS = 86_400_000;

/** The rows of the UTC days that lie wholly outside a retention period. */
export function rowsOlderThan(
  days: readonly { readonly date: string; readonly rows: number }[],
  retentionDays: number,
  nowMs: number,
): number {
  return days
    .filter(({ date }) => Date.parse(date) + DAY_MS <= nowMs - retentionDays * DAY_MS)
    .reduce((sum, { rows }) => sum + rows, 0);
}

/** The shortest text that the server reads as exactly so many bytes. */
export function sizeText(bytes: number): string {
  const texts = ['k', 'M', 'G', 'T'].flatMap((prefix, index) =>
    [
      { size: 1000 ** (index + 1), unit: `${prefix}B` },
      { size: 1024 ** (index + 1), unit: `${prefix.toUpperCase()}iB` },
    ].flatMap(({ size, unit }) => (bytes % size === 0 ? `${bytes / size} ${unit}` : [])),
  );
  return texts.reduce((best, text) => (text.length <= best.length ? text : best), `${bytes} B`);
}

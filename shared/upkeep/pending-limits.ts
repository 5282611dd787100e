export const pendingLimits = {
  /** DuckDB sorts 122,880 rows at a time in memory, which fit up to this width. Beyond: `maxWideMergeCells`. */
  wideTableColumns: 300,
  /** Few enough to sort without spilling. Beyond: another merge. */
  maxWideMergeCells: 36_000_000,
} as const;

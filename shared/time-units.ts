export const DAY_MS = 86_400_000;
export const DAY_NS = 86_400_000_000_000n;

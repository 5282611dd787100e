export const deletionLimits = {
  /** Sweeps in a row, a grace period apart, that must find a deleted stream's folder empty before it is forgotten. */
  emptySweepsToForget: 24,
  /** Files of a deleted stream that are removed before other streams get a turn. */
  keysPerStep: 1000,
} as const;

export const countsLimits = {
  /** Bins when the request names no number: one a minute, up to this many. */
  defaultBins: 60,
  /** The largest `numBins`. Beyond: 400. */
  maxBins: 10_000,
  /** Conditions, and fields to group by. Beyond: 400. */
  maxConditions: 100,
} as const;

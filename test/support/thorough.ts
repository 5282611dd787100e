/** With `LAKELET_THOROUGH=1`, the slowest tests run all their cases, and otherwise a fixed share of them. */
export const isThorough = process.env.LAKELET_THOROUGH === '1';

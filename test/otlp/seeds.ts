/** `LAKELET_SEED=123 LAKELET_RUNS=50` tries other inputs, and 50 times as many. */
export const seed = Number(process.env.LAKELET_SEED ?? 1);
export const runs = (usual: number) => usual * Number(process.env.LAKELET_RUNS ?? 1);

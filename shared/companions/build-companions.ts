import { rm } from 'node:fs/promises';
import { messageOf } from '../errors.ts';
import type { BuiltCompanion, CompanionKind, CompanionSource } from './companion-kind.ts';

/** What came of building a file's companions. One that fails stops no other. */
export interface CompanionOutcome {
  readonly built: readonly BuiltCompanion[];
  readonly failures: readonly unknown[];
}

export async function buildCompanions(
  kinds: readonly CompanionKind[],
  source: CompanionSource,
  signal: AbortSignal,
): Promise<CompanionOutcome> {
  const built: BuiltCompanion[] = [];
  const failures: unknown[] = [];
  for (const kind of kinds) {
    try {
      built.push({ format: kind, content: await kind.build(source) });
    } catch (error) {
      // Another try would end the same way.
      if (messageOf(error).includes('Out of Memory Error:')) built.push({ format: kind, content: undefined });
      else failures.push(error);
    }
    await rm(source.outputPath, { force: true });
    signal.throwIfAborted();
  }
  return { built, failures };
}

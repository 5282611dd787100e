import { aggregateCompanions } from '../aggregates/aggregate-companions.ts';
import { indexCompanions } from '../indexes/index-companions.ts';
import type { StreamKind } from '../table/built-in-columns.ts';
import type { CompanionKind } from './companion-kind.ts';

const companionKinds: readonly CompanionKind[] = [...indexCompanions, ...aggregateCompanions];

/** The companions that a stream's files get. */
export function companionKindsOf(signal: StreamKind): CompanionKind[] {
  return companionKinds.filter(({ signals }) => signals.includes(signal));
}

import { serviceColor, tints } from '../../charts/colors.ts';

interface LevelLook {
  /** In charts and swatches. */
  readonly color: string;
  readonly textClass: string;
}

/** The gravest first, which is the order in which a histogram stacks them. */
const looks: ReadonlyMap<string, LevelLook> = new Map([
  ['fatal', { color: '#b5379a', textClass: 'font-semibold text-danger' }],
  ['error', { color: tints.danger, textClass: 'font-semibold text-danger' }],
  ['warn', { color: tints.warn, textClass: 'font-semibold text-warn' }],
  ['info', { color: tints.main, textClass: 'text-soft' }],
  ['debug', { color: '#7484a3', textClass: 'text-faint' }],
  ['trace', { color: '#a9b4c7', textClass: 'text-faint' }],
]);

const unknown: LevelLook = { color: tints.muted, textClass: 'text-faint' };

export function levelLook(level: string | null): LevelLook {
  return looks.get(level ?? '') ?? unknown;
}

/** Lower is graver. Levels that are not known come last. */
export function levelRank(level: string | null): number {
  const rank = [...looks.keys()].indexOf(level ?? '');
  return rank < 0 ? looks.size : rank;
}

export function valueColor(field: string, value: string): string | undefined {
  if (field === 'level') return levelLook(value).color;
  return field === 'service' ? serviceColor(value) : undefined;
}

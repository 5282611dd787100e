import { createKeptStore } from '../state/store.ts';

/** Mid tones that read on both themes, in an order that keeps neighbours apart. None is the red of errors. */
const palette = [
  '#1c9bb3',
  '#8a6fe0',
  '#d9912b',
  '#45a866',
  '#4a83e3',
  '#cf6bb0',
  '#93a32f',
  '#b57b57',
  '#35b0a0',
  '#7484a3',
  '#b261d6',
  '#c9ad2e',
] as const;

/** For series that mean something. */
export const tints = {
  main: palette[0],
  danger: '#e5505f',
  warn: '#dfa032',
  ok: '#45a866',
  muted: '#8a94a4',
} as const;

export function seriesColor(index: number): string {
  return palette[index % palette.length] ?? palette[0];
}

/** The palette's first colours are far apart. The later ones lie between them. */
const DISTINCT_HUES = 6;

/** The hash of the service that has each colour, in the palette's order. Hashes, so that no name outlives a sign-out. */
const owners = createKeptStore('colors', 'localStorage');

/** The same on every page in this browser, and unlike any other service's while the palette lasts. */
export function serviceColor(name: string | null): string {
  if (name === null) return tints.muted;
  const hash = [...name].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) >>> 0, 0);
  const taken = (owners.get() ?? '').split(',');
  const own = taken.indexOf(String(hash));
  if (own >= 0) return seriesColor(own);
  const candidates = palette.map((_, step) => (step < DISTINCT_HUES ? (hash + step) % DISTINCT_HUES : step));
  const free = candidates.find((index) => !taken[index]);
  if (free === undefined) return seriesColor(hash);
  taken[free] = String(hash);
  owners.set(taken.join());
  return seriesColor(free);
}

/** A colour of the theme as a canvas needs it, which cannot read CSS variables. */
export function themeColor(name: 'faint' | 'line' | 'surface' | 'ink'): string {
  const probe = document.body.appendChild(document.createElement('span'));
  probe.style.color = `var(--color-${name})`;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}

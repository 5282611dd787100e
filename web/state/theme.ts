import { createKeptStore, createStore, useStore } from './store.ts';

export type Theme = 'light' | 'dark';

const system = matchMedia('(prefers-color-scheme: dark)');
const chosen = createKeptStore('theme', 'localStorage');
const theme = createStore<Theme>('light');

function systemTheme(): Theme {
  return system.matches ? 'dark' : 'light';
}

function apply(): void {
  const next = (chosen.get() ?? systemTheme()) === 'dark' ? 'dark' : 'light';
  document.documentElement.dataset.theme = next;
  theme.set(next);
}

apply();
chosen.subscribe(apply);
system.addEventListener('change', apply);

export function useTheme(): Theme {
  return useStore(theme);
}

/** Going back to the system's theme follows the system again. */
export function toggleTheme(): void {
  const next = theme.get() === 'dark' ? 'light' : 'dark';
  chosen.set(next === systemTheme() ? null : next);
}

import { useSyncExternalStore } from 'react';

export interface Store<T> {
  get(): T;
  set(value: T): void;
  subscribe(listener: () => void): () => void;
}

/** A value that lives outside React, for what the whole app shares. */
export function createStore<T>(initial: T): Store<T> {
  const listeners = new Set<() => void>();
  let current = initial;
  return {
    get: () => current,
    set(value) {
      current = value;
      for (const listener of listeners) listener();
    },
    subscribe(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
  };
}

/** Text that is kept in this browser. One that refuses storage keeps it until the page closes. */
export function createKeptStore(name: string, area: 'localStorage' | 'sessionStorage'): Store<string | null> {
  const key = `lakelet.${name}`;
  const inStorage = <T>(use: (storage: Storage) => T): T | null => {
    try {
      return use(window[area]);
    } catch {
      return null;
    }
  };
  const store = createStore(inStorage((storage) => storage.getItem(key)));
  store.subscribe(() => {
    const value = store.get();
    inStorage((storage) => (value === null ? storage.removeItem(key) : storage.setItem(key, value)));
  });
  return store;
}

export function useStore<T>(store: Store<T>): T {
  return useSyncExternalStore(store.subscribe, store.get);
}

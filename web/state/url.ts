import { useMemo } from 'react';
import { useRouter } from 'wouter';
import { navigate, usePathname, useSearch } from 'wouter/use-browser-location';

type Scalar = string | number | boolean;

/** Null, undefined and empty text leave a parameter out. A list repeats it. */
export type Params = Readonly<Record<string, Scalar | readonly Scalar[] | null | undefined>>;

/** What follows the user from page to page. */
const carried = ['from', 'to', 'refresh'];

/** With its question mark, or empty. */
export function queryString(params: Params, base = ''): string {
  const search = new URLSearchParams(base);
  for (const [name, value] of Object.entries(params)) {
    search.delete(name);
    for (const item of [value ?? []].flat()) if (item !== '') search.append(name, String(item));
  }
  return search.size > 0 ? `?${search}` : '';
}

/** The URL is the state of a view, so that a link reproduces it and Back undoes a change. */
export function useUrlParams(): URLSearchParams {
  const search = useSearch();
  return useMemo(() => new URLSearchParams(search), [search]);
}

/** Changes some parameters and keeps the rest. `replace` is for a change that Back should skip. */
export function setUrlParams(changes: Params, options: { replace?: boolean } = {}): void {
  const search = queryString(changes, location.search);
  if (search !== location.search) navigate(location.pathname + search, options);
}

/** One parameter. Its default stays out of the URL. */
export function useUrlParam(name: string, fallback = ''): [string, (value: string) => void] {
  const value = useUrlParams().get(name) ?? fallback;
  return [value, (next) => setUrlParams({ [name]: next === fallback ? null : next })];
}

/** A parameter that is one of `choices`, of which the first is the default. */
export function useUrlChoice<T extends string>(
  name: string,
  choices: readonly [T, ...T[]],
): [T, (value: T) => void] {
  const [value, set] = useUrlParam(name, choices[0]);
  return [choices.find((choice) => choice === value) ?? choices[0], set];
}

/** Makes the `to` of a link to another page, which keeps the time range. */
export function useHref(): (path: string, params?: Params) => string {
  const current = useUrlParams();
  const kept = Object.fromEntries(carried.map((name) => [name, current.get(name)]));
  return (path, params) => path + queryString({ ...kept, ...params });
}

/** A part of the path, decoded: in `/traces/ab12`, part 1 is `ab12`. Empty when the path is shorter. */
export function usePathPart(index: number): string {
  // From the browser's own path, since the router's is half decoded, which would misread `%2525`.
  const part = usePathname().slice(useRouter().base.length).split('/')[index + 1] ?? '';
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

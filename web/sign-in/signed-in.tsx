import type { ReactNode } from 'react';
import { useApi } from '../api/queries.ts';
import { Loaded } from '../components/states.tsx';
import { type Caller, CallerContext } from '../state/session.ts';

/** Renders its children once the server knows the caller. */
export function SignedIn({ children }: { children: ReactNode }): ReactNode {
  const query = useApi<Caller>('/api/v1/me');
  return (
    <Loaded query={query}>{(caller) => <CallerContext value={caller}>{children}</CallerContext>}</Loaded>
  );
}

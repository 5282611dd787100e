import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Redirect, useLocation } from 'wouter';
import { api, credential, refusal } from '../api/client.ts';
import { Button } from '../components/button.tsx';
import { Loading, Notice } from '../components/states.tsx';
import { type Caller, CallerContext } from '../state/session.ts';
import { useStore } from '../state/store.ts';
import { Gate } from './gate.tsx';
import { signInOptions } from './options.ts';
import { callerKey, isResuming } from './sign-in.ts';
import { SignInPage } from './sign-in-page.tsx';

/** Renders its children once the server knows the caller. */
export function SignedIn({ children }: { children: ReactNode }): ReactNode {
  const [path] = useLocation();
  const hasCredential = useStore(credential) !== null;
  const wasRefused = useStore(refusal) !== undefined;
  if (useStore(isResuming)) return <Loading />;
  // An open server asks only at `/sign-in`, for trying a role out.
  const mayPass = signInOptions.isOpen && !wasRefused && path !== '/sign-in';
  if (!hasCredential && !mayPass) return <SignInPage />;
  if (path === '/sign-in') return <Redirect to="/" replace />;
  return <AsCaller key={String(hasCredential)}>{children}</AsCaller>;
}

function AsCaller({ children }: { children: ReactNode }): ReactNode {
  const query = useQuery({ queryKey: callerKey, queryFn: () => api<Caller>('/api/v1/me') });
  const caller = query.data;
  const signOut = credential.get() !== null && (
    <Button onClick={() => credential.set(null)}>Sign in as someone else</Button>
  );
  if (caller?.permissions.includes('streams:read'))
    return <CallerContext value={caller}>{children}</CallerContext>;
  if (caller) {
    return (
      <Gate title="There is nothing for you to see">
        <p className="wrap-anywhere text-soft">
          <b className="font-medium text-ink">{caller.name ?? caller.id}</b> has the role {caller.role}, which
          may send telemetry and read none. To look at it, ask an admin for the role viewer or above.
        </p>
        {signOut}
      </Gate>
    );
  }
  if (!query.error) return <Loading />;
  return (
    <Gate title="Lakelet could not be opened">
      <Notice tone="danger">{query.error.message}</Notice>
      <Button onClick={() => query.refetch()}>Try again</Button>
      {signOut}
    </Gate>
  );
}

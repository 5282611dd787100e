import { useMutation } from '@tanstack/react-query';
import { LogIn } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import { refusal } from '../api/client.ts';
import { Button } from '../components/button.tsx';
import { Field, Input } from '../components/form.tsx';
import { Notice } from '../components/states.tsx';
import { useStore } from '../state/store.ts';
import { Gate } from './gate.tsx';
import { signInOptions } from './options.ts';
import { returnFailure, signInWithIssuer, signInWithKey } from './sign-in.ts';

const reasons: Readonly<Record<string, string>> = {
  missing_key: 'This server needs a key.',
  invalid_key: 'Your key no longer works. It may have been revoked.',
  expired_key: 'Your key has expired.',
  expired_token: 'Your session has expired.',
};

/** Stands in for the wanted page, whose address stays as it is. */
export function SignInPage(): ReactNode {
  const [key, setKey] = useState('');
  const refused = useStore(refusal);
  const failedReturn = useStore(returnFailure);
  const attempt = useMutation({ mutationFn: (signIn: () => Promise<void>) => signIn() });
  const failure = attempt.isIdle ? failedReturn : attempt.error;
  const hasIssuer = signInOptions.oidc !== undefined;
  return (
    <Gate title="Sign in">
      {failure && <Notice tone="danger">{failure.message}</Notice>}
      {refused && !failure && <Notice tone="warn">{reasons[refused.code] ?? refused.message}</Notice>}
      {hasIssuer && (
        <>
          <Button
            look="primary"
            icon={LogIn}
            className="h-8"
            autoFocus
            onClick={() => attempt.mutate(signInWithIssuer)}
          >
            Continue with single sign-on
          </Button>
          <div className="flex items-center gap-3 text-faint text-sm">
            <hr className="flex-1" /> or <hr className="flex-1" />
          </div>
        </>
      )}
      <form
        className="flex flex-col gap-3"
        onSubmit={(event) => {
          event.preventDefault();
          attempt.mutate(() => signInWithKey(key));
        }}
      >
        <Field label="Key" hint="An API key, or the admin key. It is kept until you close your tabs.">
          <Input
            type="password"
            autoComplete="current-password"
            required
            pattern=".*\S.*"
            autoFocus={!hasIssuer}
            className="h-8 font-mono"
            value={key}
            onChange={(event) => setKey(event.target.value)}
          />
        </Field>
        <Button
          type="submit"
          look={hasIssuer ? 'plain' : 'primary'}
          className="h-8"
          disabled={attempt.isPending}
        >
          Sign in
        </Button>
      </form>
      {signInOptions.isOpen && refused?.code !== 'missing_key' && (
        <Link to="/" className="link self-center" onClick={() => refusal.set(undefined)}>
          Continue without a key
        </Link>
      )}
    </Gate>
  );
}

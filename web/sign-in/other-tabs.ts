import { credential, refusal, rootUrl } from '../api/client.ts';
import { holdLease, lifetimeLeftMs } from './lease.ts';

/** A link that opens in a new tab should not ask for the key again, and signing out should leave no tab signed in. */

type Message =
  | { readonly is: 'request' | 'sign-out' }
  | { readonly is: 'loan'; readonly credential: string; readonly lifetimeMs: number | undefined };

const WAIT_MS = 200;

const channel = new BroadcastChannel(`lakelet ${rootUrl.pathname}`);
const post = (message: Message): void => channel.postMessage(message);
let onLoan: ((loan: Extract<Message, { is: 'loan' }>) => void) | undefined;
let isSignedIn = credential.get() !== null;

channel.onmessage = ({ data }: MessageEvent<Message>): void => {
  const own = credential.get();
  if (own === null) {
    if (data.is === 'loan') onLoan?.(data);
  } else if (data.is === 'request') post({ is: 'loan', credential: own, lifetimeMs: lifetimeLeftMs() });
  else if (data.is === 'sign-out') credential.set(null);
};

credential.subscribe(() => {
  const wasSignedIn = isSignedIn;
  isSignedIn = credential.get() !== null;
  if (wasSignedIn && !isSignedIn && !refusal.get()) post({ is: 'sign-out' });
});

/** Takes the credential of an open tab, if one answers. A refresh token is not lent, since it may work only once. */
export async function borrowCredential(): Promise<void> {
  await new Promise<void>((resolve) => {
    onLoan = ({ credential: token, lifetimeMs }) => {
      if (lifetimeMs === undefined) credential.set(token);
      else holdLease({ token, lifetimeMs, refreshToken: undefined });
      resolve();
    };
    post({ is: 'request' });
    setTimeout(resolve, WAIT_MS);
  });
  onLoan = undefined;
}

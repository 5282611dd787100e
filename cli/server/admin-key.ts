import { quote } from '../../shared/errors.ts';
import { CommandError } from '../command-error.ts';
import { isLoopback } from './loopback.ts';

/** The key that a server on `host` demands, if any. Refuses settings that would leave it open by mistake. */
export function adminKeyFor(host: string, setting: string | undefined): string | undefined {
  // HTTP trims a header's value, so a key with space around it could never be matched.
  const key = setting?.trim();
  if (key === '')
    throw new CommandError('LAKELET_ADMIN_KEY is empty. Give it a key, or unset it to serve with none.');
  if (key && /\p{Cc}/u.test(key))
    throw new CommandError('LAKELET_ADMIN_KEY holds a control character, which no HTTP header can carry.');
  if (key === undefined && !isLoopback(host)) {
    throw new CommandError(
      `--host ${quote(host)} needs a key, or anyone who can reach this machine could read and delete your data. Set LAKELET_ADMIN_KEY.`,
    );
  }
  return key;
}

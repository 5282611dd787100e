import { type AccessSettings, readAccessSettings } from '../../shared/auth/access-settings.ts';
import { idInKey } from '../../shared/auth/key-text.ts';
import { messageOf, quote } from '../../shared/errors.ts';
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
  if (key && idInKey(key))
    throw new CommandError('LAKELET_ADMIN_KEY holds an API key. Give it a secret of your own.');
  if (key === undefined && !isLoopback(host)) {
    throw new CommandError(
      `--host ${quote(host)} needs a key, or anyone who can reach this machine could read and delete your data. Set LAKELET_ADMIN_KEY.`,
    );
  }
  return key;
}

/** Refuses settings for tokens on a server that has no admin key, where nobody would need a token. */
export function accessSettingsFor(
  adminKey: string | undefined,
  environment: NodeJS.ProcessEnv,
): AccessSettings {
  let settings: AccessSettings;
  try {
    settings = readAccessSettings(environment);
  } catch (cause) {
    throw new CommandError(messageOf(cause), { cause });
  }
  if (!settings.jwt || adminKey !== undefined) return settings;
  throw new CommandError(
    'LAKELET_JWT_ISSUER needs LAKELET_ADMIN_KEY too, or the server would be open to callers with no token.',
  );
}

import { withFirehoseSettings } from '../protocols/firehose-headers.ts';

/** The key or token in a request's headers, whose names are in lower case. */
export function presentedKey(sent: Readonly<Record<string, string | undefined>>): string | undefined {
  const headers = withFirehoseSettings(sent);
  if (headers['x-api-key']) return headers['x-api-key'];
  const [, scheme, credentials = ''] = /^(\w+) +(.*)$/.exec(headers.authorization?.trim() ?? '') ?? [];
  switch (scheme?.toLowerCase()) {
    case 'bearer':
      return credentials;
    case 'basic': {
      const userAndPassword = Buffer.from(credentials, 'base64').toString();
      const colon = userAndPassword.indexOf(':');
      return colon < 0 ? undefined : userAndPassword.slice(colon + 1);
    }
    default:
      return undefined;
  }
}

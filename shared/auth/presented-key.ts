/** The key in a request's headers, whose names are in lower case. */
export function presentedKey(headers: Readonly<Record<string, string | undefined>>): string | undefined {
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

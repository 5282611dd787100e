import { createHash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { newSigner, startIssuer } from '../access/issuer.ts';

/** An issuer that signs people in with PKCE. As with Cognito, it does so at another origin than its name's. */
export async function startSignInIssuer(clientId: string) {
  const issuer = await startIssuer(newSigner());
  const codes = new Map<string, URLSearchParams>();
  const refreshTokens = new Set<string>();
  const desk = {
    url: issuer.url,
    /** Of the next tokens. */
    claims: {},
    /** Makes it answer with this error in place of a code. */
    denial: undefined as string | undefined,
    renews: true,
    /** The parameters of each visit, and the type of each grant that was given. */
    visits: [] as URLSearchParams[],
    grants: [] as string[],
    close() {
      issuer.close();
      server.closeAllConnections();
      server.close();
    },
  };

  function authorize(asked: URLSearchParams) {
    desk.visits.push(asked);
    const code = randomUUID();
    codes.set(code, asked);
    const answer = desk.denial ? { error: 'access_denied', error_description: desk.denial } : { code };
    return `${asked.get('redirect_uri')}?${new URLSearchParams({ ...answer, state: asked.get('state') })}`;
  }

  async function grant(form: URLSearchParams) {
    const asked = codes.get(form.get('code'));
    codes.delete(form.get('code'));
    const challenge = createHash('sha256')
      .update(`${form.get('code_verifier')}`)
      .digest('base64url');
    const isProved = asked
      ? asked.get('code_challenge') === challenge && asked.get('redirect_uri') === form.get('redirect_uri')
      : refreshTokens.delete(form.get('refresh_token'));
    if (!isProved || form.get('client_id') !== clientId) return undefined;
    desk.grants.push(form.get('grant_type'));
    const iat = Math.floor(Date.now() / 1000);
    const claims = { aud: clientId, iat, exp: iat + 3600, jti: randomUUID(), nonce: asked?.get('nonce') };
    const refresh_token = desk.renews ? randomUUID() : undefined;
    refreshTokens.add(refresh_token);
    const id_token = await issuer.token({ ...claims, ...desk.claims });
    return { token_type: 'Bearer', access_token: 'opaque', id_token, refresh_token };
  }

  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, origin);
    if (pathname === '/authorize')
      return response.writeHead(302, { location: authorize(searchParams) }).end();
    const tokens = await grant(new URLSearchParams(await text(request)));
    response
      .writeHead(tokens ? 200 : 400, {
        'content-type': 'application/json',
        'access-control-allow-origin': '*',
      })
      .end(JSON.stringify(tokens ?? { error: 'invalid_grant' }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  issuer.discovery = { authorization_endpoint: `${origin}/authorize`, token_endpoint: `${origin}/token` };
  return desk;
}

import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { SignJWT } from 'jose';

export function newSigner() {
  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const kid = randomUUID();
  return {
    privateKey,
    pem: String(publicKey.export({ type: 'spki', format: 'pem' })),
    jwk: { ...publicKey.export({ format: 'jwk' }), kid, alg: 'RS256', use: 'sig' },
    sign: (claims: object, header: object = {}) =>
      new SignJWT({ ...claims }).setProtectedHeader({ alg: 'RS256', kid, ...header }).sign(privateKey),
  };
}

/** An OpenID issuer on loopback, with a path in its name as a Cognito pool has. */
export async function startIssuer(signer: ReturnType<typeof newSigner>) {
  const server = createServer((request, response) => {
    issuer.requests++;
    const body = {
      '/pool/.well-known/openid-configuration': { issuer: url, jwks_uri: `${url}/jwks`, ...issuer.discovery },
      '/pool/jwks': { keys: issuer.signers.map(({ jwk }) => jwk) },
    }[request.url];
    if (issuer.fault === 'reset') request.socket.destroy();
    else if (issuer.fault === 'html') response.end('<html>');
    else response.writeHead(issuer.fault ?? (body ? 200 : 404)).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/pool`;
  const issuer = {
    url,
    signers: [signer],
    discovery: {},
    fault: undefined as 'reset' | 'html' | number | undefined,
    requests: 0,
    /** Good for a day, for the audience `lakelet`, unless `claims` say otherwise. */
    token: (claims: object, by = signer, header?: object) =>
      by.sign({ iss: url, aud: 'lakelet', sub: 'ada', exp: Date.now() / 1000 + 86_400, ...claims }, header),
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
  return issuer;
}

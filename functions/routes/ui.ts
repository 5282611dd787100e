import { randomBytes } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { quote, RequestError, UnavailableError } from '../../shared/errors.ts';
import { acceptsGzip } from '../http/compression.ts';
import type { HttpRequest, HttpResponse } from '../http/messages.ts';
import type { Route } from '../http/router.ts';
import { uiSections } from './ui-sections.ts';

export interface UiOptions {
  /** The built app: `index.html`, and `assets/`. */
  readonly folder: string;
}

interface Site {
  readonly page: string;
  readonly assets: ReadonlyMap<string, Asset>;
}

interface Asset {
  readonly bytes: Uint8Array;
  gzipped?: Uint8Array;
}

const mediaTypes: Readonly<Record<string, string>> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
};

/** The web UI's own files, which hold no data and so need no key. */
export function uiRoutes({ folder }: UiOptions): Route[] {
  let site: Site | undefined;
  // Read whole and once, so that a rebuild cannot take files from a page that is open.
  const open = async (): Promise<Site> => (site ??= await readSite(folder));
  const pagePaths = uiSections.flatMap((name) => [
    `/${name}`,
    `/${name}/{a}`,
    `/${name}/{a}/{b}`,
    `/${name}/{a}/{b}/{c}`,
  ]);
  return [
    ...['/', ...pagePaths].map(
      (path): Route => ({
        method: 'GET',
        path,
        access: 'public',
        handle: async ({ request }) => pageResponse(await open(), request),
      }),
    ),
    {
      method: 'GET',
      path: '/assets/{name}',
      access: 'public',
      handle: async ({ request, param }) => assetResponse(await open(), param('name'), request),
    },
  ];
}

async function readSite(folder: string): Promise<Site> {
  try {
    const assets = new Map<string, Asset>();
    for (const name of await readdir(join(folder, 'assets')))
      assets.set(name, { bytes: await readFile(join(folder, 'assets', name)) });
    return { page: await readFile(join(folder, 'index.html'), 'utf8'), assets };
  } catch (cause) {
    throw new UnavailableError('The web UI is not built. Run "npm run build".', { cause });
  }
}

function pageResponse({ page }: Site, { path }: HttpRequest): HttpResponse {
  const nonce = randomBytes(16).toString('base64');
  // Relative, since a gateway's stage or a proxy may stand before the path that we see.
  const root = `./${'../'.repeat(path.split('/').length - 2)}`;
  const policy = [
    "default-src 'none'",
    "script-src 'self'",
    // The nonce is for the code editor, which writes its own style sheet.
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self'",
    "font-src 'self'",
    "connect-src 'self'",
    "base-uri 'self'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ];
  return {
    status: 200,
    headers: {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': policy.join('; '),
      'cache-control': 'no-store',
      'referrer-policy': 'same-origin',
      'x-content-type-options': 'nosniff',
    },
    body: page.replace('__ROOT__', root).replace('__NONCE__', nonce),
  };
}

function assetResponse({ assets }: Site, name: string, request: HttpRequest): HttpResponse {
  const asset = assets.get(name);
  if (!asset)
    throw new RequestError(404, 'not_found', `The UI has no file ${quote(name)}. Load the page again.`);
  const headers = {
    'content-type': mediaTypes[extname(name)] ?? 'application/octet-stream',
    // Each name holds a hash of the content.
    'cache-control': 'public, max-age=31536000, immutable',
    'x-content-type-options': 'nosniff',
    vary: 'Accept-Encoding',
  };
  if (name.endsWith('.woff2') || !acceptsGzip(request)) return { status: 200, headers, body: asset.bytes };
  asset.gzipped ??= gzipSync(asset.bytes);
  return { status: 200, headers: { ...headers, 'content-encoding': 'gzip' }, body: asset.gzipped };
}

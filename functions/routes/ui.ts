import { readdir, readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { type SignInSettings, signInOptions } from '../../shared/auth/sign-in-options.ts';
import { quote, RequestError, UnavailableError } from '../../shared/errors.ts';
import { acceptsGzip } from '../http/compression.ts';
import type { HttpRequest, HttpResponse } from '../http/messages.ts';
import type { Route } from '../http/router.ts';
import { pageResponse } from './ui-page.ts';
import { uiSections } from './ui-sections.ts';

export interface UiOptions extends SignInSettings {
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
export function uiRoutes({ folder, ...settings }: UiOptions): Route[] {
  const signIn = signInOptions(settings);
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
    ...['/', '/sign-in', ...pagePaths].map(
      (path): Route => ({
        method: 'GET',
        path,
        access: 'public',
        handle: async ({ request }) => pageResponse((await open()).page, request, await signIn()),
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

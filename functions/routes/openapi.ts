import { type HttpResponse, jsonResponse } from '../http/messages.ts';
import type { Route } from '../http/router.ts';

export function openApiRoutes(): Route[] {
  let document: Promise<HttpResponse> | undefined;
  return [
    { method: 'GET', path: '/api/v1/openapi.json', access: 'caller', handle: () => (document ??= build()) },
  ];
}

/** Loaded on demand, so that no other request's cold start pays for its schemas. */
async function build(): Promise<HttpResponse> {
  const [{ openApiDocument }, { subjects }] = await Promise.all([
    import('../openapi/document.ts'),
    import('../openapi/subjects.ts'),
  ]);
  return jsonResponse(openApiDocument(subjects));
}

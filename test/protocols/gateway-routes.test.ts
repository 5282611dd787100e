import type { Template } from 'aws-cdk-lib/assertions';
import { describe, expect, it } from 'vitest';
import { isIngestPath } from '../../functions/http/ingest-paths.ts';
import { apiRoutes } from '../../functions/routes/api-routes.ts';
import { ingestRoutes } from '../../functions/routes/ingest-routes.ts';
import { chooseRoute } from '../aws/replica/gateway.ts';
import { propertiesOf, templateOf } from '../infra/synthesize.ts';
import { MemoryStore } from '../support/memory-store.ts';

/** Routes are only listed here, so they need no other service. */
const examplesOf = (routes) =>
  routes({ store: new MemoryStore() }).map(({ method, path }) => [method, path.replace(/\{\w+\}/g, 'x')]);
const functionIn = (uri: unknown) => /(Ingest|Api)Function/.exec(JSON.stringify(uri))?.[1];

function httpApi(template: Template) {
  const integrations = template.findResources('AWS::ApiGatewayV2::Integration');
  const all = propertiesOf(template, 'AWS::ApiGatewayV2::Route');
  const routes = all
    .filter(({ ApiId }) => ApiId.Ref.includes('HttpGateway'))
    .map(({ RouteKey, Target }) => {
      const [method, path = ''] = RouteKey.split(' ');
      const { IntegrationUri } = integrations[Target['Fn::Join'][1][1].Ref].Properties;
      return { method, path, target: functionIn(IntegrationUri) };
    });
  return (method: string, path: string) =>
    (chooseRoute(routes, method, path)?.route ?? routes.find((route) => route.method === '$default'))?.target;
}

/** By the strictest reading: a segment at a time, and never back to a `{proxy+}` further up. */
function restApi(template: Template) {
  const resources = Object.entries(template.findResources('AWS::ApiGateway::Resource'));
  const methods = propertiesOf(template, 'AWS::ApiGateway::Method');
  return (method: string, path: string) => {
    let id: string | undefined;
    for (const segment of path.split('/').filter(Boolean)) {
      const children = resources.filter(([, { Properties }]) => Properties.ParentId.Ref === id);
      const variables = children.filter(([, { Properties }]) => Properties.PathPart.startsWith('{'));
      expect(variables).toHaveLength(1);
      const [childId, child] =
        children.find(([, { Properties }]) => Properties.PathPart === segment) ?? variables[0];
      id = childId;
      if (child.Properties.PathPart === '{proxy+}') break;
    }
    const named = (name: string) =>
      methods.find(({ ResourceId, HttpMethod }) => ResourceId.Ref === id && HttpMethod === name);
    return functionIn((named(method) ?? named('ANY'))?.Integration.Uri);
  };
}

describe.each([
  ['http', httpApi],
  ['rest', restApi],
])('behind the %s API', (apiType, gatewayOf) => {
  const targetOf = gatewayOf(templateOf({ apiType }));
  const notReaching = (name: string, requests: string[][]) =>
    requests.filter(([method, path]) => targetOf(method, path) !== name);

  it('every ingest route and its preflight reach the ingest function', () => {
    const requests = examplesOf(ingestRoutes).flatMap(([method, path]) => [
      [method, path],
      ['OPTIONS', path],
    ]);
    expect(requests).toContainEqual(['POST', '/api/v1/logstream/x']);
    expect(notReaching('Ingest', requests)).toEqual([]);
  });

  it('every other route, and any unknown path, reaches the api function', () => {
    const unknown = ['/', '/api', '/api/v2/a', '/loki/api/v1/labels', '/prometheus/api/v1/query'];
    const requests = [...examplesOf(apiRoutes), ...unknown.map((path) => ['GET', path])];
    expect(requests).toContainEqual(['PUT', '/api/v1/logstream/x']);
    expect(notReaching('Api', requests)).toEqual([]);
  });
});

it('CORS covers every ingest route and no other', () => {
  const isOpen = ([method, path]: string[]) => method === 'POST' && isIngestPath(path);
  expect(examplesOf(ingestRoutes).filter((request) => !isOpen(request))).toEqual([]);
  expect(examplesOf(apiRoutes).filter(isOpen)).toEqual([]);
});

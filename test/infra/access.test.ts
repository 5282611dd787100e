import { Stack } from 'aws-cdk-lib';
import { Template } from 'aws-cdk-lib/assertions';
import { UserPool } from 'aws-cdk-lib/aws-cognito';
import { expect, test } from 'vitest';
import { Lakelet } from '../../infra/index.ts';
import { LakeletStack } from '../../infra/lakelet-stack.ts';
import { readAccessSettings } from '../../shared/auth/access-settings.ts';
import { newApp, propertiesOf, templateOf } from './synthesize.ts';

const tokens = { jwtIssuer: 'https://issuer.example', jwtAudience: 'a, b' };

const variablesOf = (template: Template) =>
  propertiesOf(template, 'AWS::Lambda::Function')
    .map(({ Environment }) => Environment.Variables)
    .filter((variables) => variables.LAKELET_JWT_ISSUER);

test('context reaches the three functions behind the gateways, and their stages', () => {
  const template = templateOf({
    ...tokens,
    jwtJwksUrl: 'https://issuer.example/keys',
    jwtRoleClaim: 'teams',
    jwtStreamsClaim: 'custom:streams',
    jwtGroups: '{"ops": "admin"}',
    jwtClientId: 'ui',
    jwtScope: 'openid groups',
    requestsPerMinute: '600',
    throttleRequestsPerSecond: '50',
    corsOrigins: 'https://a.example/,https://b.example',
  });
  const jwt = {
    issuer: 'https://issuer.example',
    audiences: ['a', 'b', 'ui'],
    clientId: 'ui',
    scope: 'openid groups',
    jwksUrl: 'https://issuer.example/keys',
    roleClaim: 'teams',
    streamsClaim: 'custom:streams',
    groups: new Map([['ops', { role: 'admin' }]]),
  };
  expect(variablesOf(template).map(readAccessSettings)).toEqual(
    Array(3).fill({ requestsPerMinute: 600, jwt }),
  );
  expect(variablesOf(template)[0].LAKELET_CORS_ORIGINS).toBe('https://a.example,https://b.example');
  template.allResourcesProperties('AWS::ApiGatewayV2::Stage', {
    DefaultRouteSettings: { ThrottlingRateLimit: 50, ThrottlingBurstLimit: 50 },
  });
});

test('the construct takes a Cognito pool of the same app, and throttles a REST API', () => {
  const stack = new Stack(newApp(), 'Stack');
  const pool = new UserPool(stack, 'Pool');
  new Lakelet(stack, 'Lakelet', {
    apiType: 'rest',
    throttle: { requestsPerSecond: 5, burst: 20 },
    jwt: {
      issuer: pool.userPoolProviderUrl,
      audience: [pool.addClient('Ui').userPoolClientId],
      groups: { ops: 'admin' },
    },
  });
  const template = Template.fromStack(stack);
  expect(variablesOf(template)[0]).toMatchObject({
    LAKELET_JWT_ISSUER: { 'Fn::GetAtt': [expect.any(String), 'ProviderURL'] },
    LAKELET_JWT_AUDIENCE: { Ref: expect.any(String) },
  });
  template.hasResourceProperties('AWS::ApiGateway::Stage', {
    MethodSettings: [
      { HttpMethod: '*', ResourcePath: '/*', ThrottlingRateLimit: 5, ThrottlingBurstLimit: 20 },
    ],
  });
});

test.each([
  [{ jwtRoleClaim: 'role' }, 'need both jwtIssuer and jwtAudience'],
  [{ ...tokens, jwtIssuer: 'issuer.example' }, 'expected an https URL'],
  [{ ...tokens, jwtPublicKey: 'public.pem' }, 'as PEM text'],
  [{ ...tokens, jwtGroups: 'ops=admin' }, 'expected JSON'],
  [{ ...tokens, jwtGroups: { ['x'.repeat(3000)]: 'admin' } }, 'less than 3000 bytes'],
  [{ ...tokens, jwtScope: 'openid' }, 'needs LAKELET_JWT_CLIENT_ID'],
  [{ ...tokens, jwtClientId: 'ui', jwtScope: 'email' }, 'one of which is openid'],
  [
    { ...tokens, jwtClientId: 'ui', jwtIssuer: 'a', jwtJwksUrl: 'https://a.example' },
    'sent there to sign in',
  ],
  [{ requestsPerMinute: '0' }, 'from 1'],
  [{ throttleRequestsPerSecond: '0' }, 'throttle.requestsPerSecond'],
  [{ throttleBurst: '5' }, 'needs throttleRequestsPerSecond'],
  [{ corsOrigins: 'shop.example' }, 'is not an origin'],
])('bad context is refused at synthesis: %#', (context, message) => {
  expect(() => new LakeletStack(newApp(context), 'Lakelet')).toThrow(message);
});

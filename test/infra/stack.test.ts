import { createRequire } from 'node:module';
import { Duration, Size, Stack } from 'aws-cdk-lib';
import { Match, Template } from 'aws-cdk-lib/assertions';
import { Alias, Key } from 'aws-cdk-lib/aws-kms';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { describe, expect, test } from 'vitest';
import { Lakelet } from '../../infra/index.ts';
import { LakeletStack } from '../../infra/lakelet-stack.ts';
import { prefixes } from '../../shared/store/layout.ts';
import { loaded, newApp, propertiesOf, templateOf, tuned } from './synthesize.ts';

const plain = templateOf();

/** Each action in a function's role, with the JSON of the resources that it is allowed on. */
function grantsOf(template: Template, name: string) {
  const [, policy] = Object.entries(template.findResources('AWS::IAM::Policy')).find(([id]) =>
    id.includes(`${name}Role`),
  );
  const grants: Record<string, string> = {};
  for (const { Action, Resource } of policy.Properties.PolicyDocument.Statement.filter(
    ({ Effect }) => Effect === 'Allow',
  ))
    for (const action of [Action].flat()) grants[action] = (grants[action] ?? '') + JSON.stringify(Resource);
  return grants;
}

const foldersIn = (resources = '') =>
  Object.values(prefixes).filter((folder) => resources.includes(`/${folder}`));

describe('by default', () => {
  test('the outputs have their published names', () => {
    expect(Object.keys(plain.findOutputs('*'))).toEqual([
      'OtlpEndpoint',
      'ApiUrl',
      'UiUrl',
      'WebSocketUrl',
      'AdminKeySecretArn',
      'BucketName',
      'DatabaseName',
      'WorkGroupName',
    ]);
  });

  test("five functions fit a new account's quotas, with room left for requests", () => {
    const functions = propertiesOf(plain, 'AWS::Lambda::Function');
    expect(functions).toHaveLength(5);
    for (const settings of functions) {
      expect(settings).toMatchObject({ Runtime: 'nodejs24.x', Architectures: ['arm64'] });
      expect(settings.MemorySize).toBeLessThanOrEqual(3008);
      expect(settings).not.toHaveProperty('ReservedConcurrentExecutions');
    }
    const caps = propertiesOf(plain, 'AWS::Lambda::EventSourceMapping').map(
      (mapping) => mapping.ScalingConfig,
    );
    expect(caps).toEqual([{ MaximumConcurrency: 2 }, { MaximumConcurrency: 2 }]);
  });

  test('a message stays hidden for six timeouts and the window, and fails alone', () => {
    const { Resources } = plain.toJSON();
    for (const mapping of propertiesOf(plain, 'AWS::Lambda::EventSourceMapping')) {
      const queue = Resources[mapping.EventSourceArn['Fn::GetAtt'][0]].Properties;
      const { Timeout } = Resources[mapping.FunctionName.Ref].Properties;
      expect(queue.VisibilityTimeout).toBe(6 * Timeout + (mapping.MaximumBatchingWindowInSeconds ?? 0));
      expect(queue.RedrivePolicy.maxReceiveCount).toBeGreaterThanOrEqual(5);
      expect(mapping.FunctionResponseTypes).toEqual(['ReportBatchItemFailures']);
    }
  });

  test('a function waits for its policy, without which its queue could not be attached', () => {
    plain.allResources('AWS::Lambda::Function', {
      DependsOn: Match.arrayWith([Match.stringLikeRegexp('RoleDefaultPolicy')]),
    });
  });

  test('the bucket outlives the stack, and nothing else does', () => {
    const kept = Object.values(plain.toJSON().Resources).filter(({ DeletionPolicy }) =>
      /Retain/.test(DeletionPolicy),
    );
    expect(kept.map(({ Type }) => Type)).toEqual(['AWS::S3::Bucket']);
    plain.hasResourceProperties('AWS::Athena::WorkGroup', { RecursiveDeleteOption: true });
  });

  test('only passing objects expire, and a spilled batch outlives its message', () => {
    const [{ LifecycleConfiguration }] = propertiesOf(plain, 'AWS::S3::Bucket');
    const days = Object.fromEntries(
      LifecycleConfiguration.Rules.map((rule) => [rule.Prefix, rule.ExpirationInDays]),
    );
    expect(Object.keys(days)).toEqual([
      prefixes.spill,
      prefixes.queries,
      prefixes.tail,
      prefixes.athenaResults,
    ]);
    const [deadLetters, queue] = propertiesOf(plain, 'AWS::SQS::Queue');
    expect(days[prefixes.spill] * 86_400).toBeGreaterThan(
      queue.MessageRetentionPeriod + deadLetters.MessageRetentionPeriod,
    );
  });
});

describe('roles', () => {
  test.each([
    ['Ingest', ['streams/', 'keys/'], ['streams/', 'spill/'], []],
    ['Writer', ['streams/', 'tables/', 'spill/'], ['streams/', 'tables/'], []],
    [
      'Api',
      ['streams/', 'keys/', 'saved/', 'tables/', 'queries/', 'athena-results/'],
      ['streams/', 'keys/', 'saved/', 'spill/', 'queries/', 'athena-results/'],
      ['queries/'],
    ],
    ['Maintenance', ['streams/', 'tables/', 'queries/'], ['streams/', 'tables/', 'queries/'], ['tables/']],
    ['Tail', ['streams/', 'keys/', 'tables/', 'tail/'], ['tail/'], ['tail/']],
  ])('%s reads %j, writes %j and deletes %j', (name, ...folders) => {
    const grants = grantsOf(plain, name);
    expect(['Get', 'Put', 'Delete'].map((verb) => foldersIn(grants[`s3:${verb}Object`]))).toEqual(folders);
    expect(grants).toHaveProperty(['s3:ListBucket']);
    expect(Object.keys(grants).filter((action) => action.includes('*'))).toEqual([]);
  });

  test("the role that runs users' SQL can neither change Glue nor call a function", () => {
    const actions = Object.keys(grantsOf(plain, 'Api'));
    expect(actions.filter((action) => /^(lambda:|glue:(?!Get))/.test(action))).toEqual([]);
  });
});

describe('context', () => {
  test('a key, a domain, a topic and the tuning reach their resources', () => {
    const template = templateOf(tuned);
    template.allResourcesProperties('AWS::SQS::Queue', { KmsMasterKeyId: tuned.encryptionKeyArn });
    template.hasResourceProperties('AWS::SecretsManager::Secret', { KmsKeyId: tuned.encryptionKeyArn });
    expect(JSON.stringify(propertiesOf(template, 'AWS::S3::Bucket'))).toContain(tuned.encryptionKeyArn);
    for (const name of ['Ingest', 'Writer', 'Api', 'Maintenance', 'Tail'])
      expect(grantsOf(template, name)['kms:GenerateDataKey']).toBe(`"${tuned.encryptionKeyArn}"`);
    template.hasResourceProperties('AWS::Athena::WorkGroup', {
      WorkGroupConfiguration: {
        BytesScannedCutoffPerQuery: 2 ** 30,
        EnforceWorkGroupConfiguration: true,
        ResultConfiguration: { EncryptionConfiguration: { KmsKey: tuned.encryptionKeyArn } },
      },
    });
    template.hasResourceProperties('AWS::Lambda::EventSourceMapping', {
      MaximumBatchingWindowInSeconds: 60,
      ScalingConfig: { MaximumConcurrency: 4 },
    });
    template.hasResourceProperties('AWS::Lambda::EventSourceMapping', {
      ScalingConfig: { MaximumConcurrency: 7 },
    });
    template.resourceCountIs('AWS::CloudWatch::Dashboard', 1);
    template.allResourcesProperties('AWS::Lambda::Function', { Architectures: ['x86_64'] });
    template.allResourcesProperties('AWS::CloudWatch::Alarm', { AlarmActions: [tuned.alarmTopicArn] });
    template.resourceCountIs('AWS::ApiGatewayV2::ApiMapping', 1);
    template.hasResourceProperties('AWS::Route53::RecordSet', { Name: 'otel.example.com.', Type: 'A' });
    template.hasOutput('OtlpEndpoint', { Value: 'https://otel.example.com' });
  });

  test('a REST API takes any body as bytes and never answers 500', () => {
    const template = templateOf(loaded);
    template.hasResourceProperties('AWS::ApiGateway::RestApi', { BinaryMediaTypes: ['*/*'] });
    template.hasResourceProperties('AWS::ApiGateway::GatewayResponse', {
      ResponseType: 'DEFAULT_5XX',
      StatusCode: '503',
    });
    template.hasResourceProperties('AWS::WAFv2::WebACLAssociation', { WebACLArn: loaded.webAclArn });
    template.hasResourceProperties('AWS::Lambda::Function', {
      Environment: { Variables: Match.objectLike({ LAKELET_BUCKET: 'earlier-bucket' }) },
    });
    for (const type of ['ApiGateway::Account', 'S3::Bucket', 'CloudWatch::Dashboard'])
      template.resourceCountIs(`AWS::${type}`, 0);
    template.allResourcesProperties('AWS::ApiGatewayV2::Api', { ProtocolType: 'WEBSOCKET' });
    expect(Object.keys(template.findOutputs('*'))).toEqual([
      ...Object.keys(plain.findOutputs('*')),
      'DomainTarget',
    ]);
  });

  test.each([
    [{ apiType: 'grpc' }, 'apiType'],
    [{ architecture: 'amd64' }, 'architecture'],
    [{ writerConcurrency: 'many' }, 'writerConcurrency'],
    [{ writerConcurrency: '1' }, 'writerConcurrency must be a whole number from 2 to 1000, not 1'],
    [{ jobConcurrency: '1001' }, 'jobConcurrency must be a whole number from 2 to 1000, not 1001'],
    [{ batchWindowSeconds: '301' }, 'from 1 to 300, not 301'],
    [{ dashboard: 'maybe' }, 'Expected true or false'],
    [{ encryptionKeyArn: 'arn:aws:kms:eu-west-1:123456789012:alias/mine' }, 'not of an alias'],
    [{ webAclArn: loaded.webAclArn }, 'webAclArn needs apiType "rest"'],
    [{ domainName: 'otel.example.com' }, 'needs both domainName and certificateArn'],
  ])('%j is refused', (context, message) => {
    expect(() => new LakeletStack(newApp(context), 'Lakelet')).toThrow(message);
  });
});

describe('the construct', () => {
  test('two in a stack and one in another share no name', () => {
    const app = newApp();
    const [blue, green] = [new Stack(app, 'Blue'), new Stack(app, 'Green')];
    const lakelets = [new Lakelet(blue, 'A'), new Lakelet(blue, 'Other-One'), new Lakelet(green, 'A')];
    const names = lakelets.map(({ workGroup }) => workGroup.name);
    expect(new Set(names).size).toBe(3);
    for (const name of names) expect(name).toMatch(/^[a-z][a-z0-9_]+$/);
    Template.fromStack(blue).resourceCountIs('AWS::Glue::Database', 2);
  });

  test("it takes another stack's resources without a cycle, under the flags of a new CDK app", () => {
    const app = newApp(createRequire(import.meta.url)('aws-cdk-lib/recommended-feature-flags.json'));
    const [base, stack] = [new Stack(app, 'Base'), new Stack(app, 'Telemetry')];
    const bucket = new Bucket(base, 'Bucket', { encryptionKey: new Key(base, 'BucketKey') });
    new Lakelet(stack, 'Lakelet', {
      bucket,
      encryptionKey: new Key(base, 'Key'),
      alarmTopic: new Topic(base, 'Topic'),
    });
    expect(grantsOf(Template.fromStack(stack), 'Writer')['kms:Decrypt']).toContain('BucketKey');
  });

  test.each([
    [() => ({ batchWindow: Duration.millis(1500) }), 'not 1.5'],
    [() => ({ queryScanLimit: Size.mebibytes(1) }), 'queryScanLimit'],
    [(stack) => ({ encryptionKey: Alias.fromAliasName(stack, 'Alias', 'alias/mine') }), 'not an alias'],
    [
      () => ({ domain: { name: 'badexample.com', hostedZone: { zoneName: 'example.com' } } }),
      'not in the zone',
    ],
  ])('bad props are refused at synthesis: %#', (props, message) => {
    const stack = new Stack(newApp(), 'Stack');
    expect(() => new Lakelet(stack, 'Lakelet', props(stack))).toThrow(message);
  });
});

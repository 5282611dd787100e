import { expect, it } from 'vitest';
import { deployment } from '../../shared/cost/assumptions.ts';
import { passLimits } from '../../shared/limits.ts';
import { propertiesOf, templateOf } from '../infra/synthesize.ts';

const template = templateOf();
const all = (type: string) => propertiesOf(template, `AWS::${type}`);

/** These cost nothing by existing. A type that is not here needs a line in the bill, or a place here. */
const billedByUse = [
  'ApiGatewayV2::Api',
  'ApiGatewayV2::Integration',
  'ApiGatewayV2::Route',
  'ApiGatewayV2::Stage',
  'Athena::WorkGroup',
  'Glue::Database',
  'IAM::Policy',
  'IAM::Role',
  'Lambda::EventInvokeConfig',
  'Lambda::Function',
  'Lambda::Permission',
  'Logs::LogGroup',
  'S3::Bucket',
  'S3::BucketPolicy',
  'SQS::Queue',
  'SQS::QueuePolicy',
];
const billedWhileIdle = [
  'CloudWatch::Alarm',
  'Events::Rule',
  'Lambda::EventSourceMapping',
  'SecretsManager::Secret',
];

it('has no kind of resource that the bill does not know', () => {
  const types = Object.values(template.toJSON().Resources).map(({ Type }) => Type.replace('AWS::', ''));
  expect([...new Set(types)].filter((type) => !billedByUse.includes(type)).sort()).toEqual(billedWhileIdle);
});

it('has the settings that the bill is worked out from', () => {
  const functions = Object.entries(template.findResources('AWS::Lambda::Function'));
  const byFunction = (setting: (properties) => number) =>
    Object.fromEntries(
      Object.keys(deployment.memoryMb).map((name) => {
        const [, { Properties }] = functions.find(([id]) => id.toLowerCase().includes(`functions${name}`));
        return [name, setting(Properties)];
      }),
    );
  const batches = all('Lambda::EventSourceMapping').find(({ BatchSize }) => BatchSize > 1);
  expect({
    memoryMb: byFunction(({ MemorySize }) => MemorySize),
    extraDiskMb: byFunction(({ EphemeralStorage }) => (EphemeralStorage?.Size ?? 512) - 512),
    batchWindowSeconds: batches.MaximumBatchingWindowInSeconds,
    maxEventMessages: batches.BatchSize,
    writerConcurrency: batches.ScalingConfig.MaximumConcurrency,
    passMinutes: Number(
      /^rate\((\d+) minutes\)$/.exec(
        all('Events::Rule')
          .map((it) => it.ScheduleExpression)
          .join(),
      )[1],
    ),
    polledQueues: all('Lambda::EventSourceMapping').length,
    alarmMetrics: all('CloudWatch::Alarm').flatMap(
      (it) => it.Metrics?.filter(({ MetricStat }) => MetricStat) ?? it,
    ).length,
    secrets: all('SecretsManager::Secret').length,
  }).toEqual(deployment);
  expect(passLimits.maxJobAgeMs).toBe(60_000 * deployment.passMinutes);
});

it('turns on nothing that is billed by the hour or at another price', () => {
  expect(JSON.stringify(template.toJSON())).not.toMatch(
    /Provisioned|SnapStart|"DetailedMetricsEnabled":true|x86_64/,
  );
  for (const { Period = 60 } of all('CloudWatch::Alarm')) expect(Period).toBeGreaterThanOrEqual(60);
});

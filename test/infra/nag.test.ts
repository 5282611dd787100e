import { AwsSolutionsChecks } from 'cdk-nag';
import { expect, test } from 'vitest';
import { LakeletStack } from '../../infra/lakelet-stack.ts';
import { loaded, newApp, tuned } from './synthesize.ts';

const ownKeys = 'The functions check the key on every route but liveness and readiness.';
const requestLogs = "A log line for each request would be billed; failures are in the functions' logs.";

/** The findings that are accepted: the rule, the resources, and why. */
const accepted: [rule: RegExp, path: RegExp, reason: string][] = [
  [/^S1$/, /\/Bucket\//, 'Access logs need a second bucket, and would get a line for each commit and read.'],
  [/^SMG4$/, /\/AdminKey\//, 'Senders hold the key, so rotating it on a schedule would lock them out.'],
  [/^L1$/, /\/Function\//, 'The bundles are tested on nodejs24.x, which is supported until April 2028.'],
  [
    /^IAM5\[Resource::.+\/(streams|keys|saved|tables|spill|queries|tail|athena-results)\/\*\]$/,
    /\/Role\//,
    'Objects are named at run time, so a grant covers one folder of the bucket.',
  ],
  [
    /^IAM5\[Resource::.+:table\/lakelet_\w+\/\*\]$/,
    /\/(Writer|Api|Maintenance)\/Role\//,
    'Tables appear as streams do.',
  ],
  [/^IAM5\[Resource::\*\]$/, /\/Api\/Role\//, 'cloudwatch:GetMetricStatistics takes no resource.'],
  [/^IAM5\[Resource::.+\/@connections\/\*\]$/, /\/Tail\/Role\//, 'Connections are named at run time.'],
  [/^APIG4$/, /Gateway\//, ownKeys],
  [/^COG4$/, /\/RestGateway\//, ownKeys],
  [/^APIG1$/, /Gateway\/.*Stage/, requestLogs],
  [/^APIG6$/, /\/RestGateway\/.*Stage/, requestLogs],
  [
    /^APIG2$/,
    /\/RestGateway\/Api\/Resource$/,
    'Bodies are protobuf or compressed; the functions validate them.',
  ],
  [/^APIG3$/, /\/RestGateway\/.*Stage/, 'A web ACL costs $5 a month, so it is a prop: webAclArn.'],
];

function findingsWith(context) {
  const app = newApp(context);
  new LakeletStack(app, 'Lakelet');
  return new AwsSolutionsChecks(app)
    .validateScope(app)
    .violations.flatMap(({ ruleName, violatingResources }) =>
      violatingResources.map(({ constructPath }) => ({
        rule: ruleName.replace('AwsSolutions-', ''),
        path: constructPath,
      })),
    );
}

test('AwsSolutions finds nothing but what is accepted, and all of that', () => {
  const findings = [{}, tuned, { apiType: 'rest' }, loaded].flatMap(findingsWith);
  const covers = ([rule, path], finding) => rule.test(finding.rule) && path.test(finding.path);
  expect(findings.filter((finding) => !accepted.some((entry) => covers(entry, finding)))).toEqual([]);
  expect(accepted.filter((entry) => !findings.some((finding) => covers(entry, finding)))).toEqual([]);
});

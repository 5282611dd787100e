import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { App } from 'aws-cdk-lib';
import { Template } from 'aws-cdk-lib/assertions';
import { afterAll } from 'vitest';
import { LakeletStack } from '../../infra/lakelet-stack.ts';

const scratch = mkdtempSync(join(tmpdir(), 'lakelet-infra-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

export const scratchFolder = () => mkdtempSync(join(scratch, 'out-'));

const arn = (service: string, resource: string) => `arn:aws:${service}:eu-west-1:123456789012:${resource}`;

/** Context that turns on everything but the REST API and an existing bucket, as text, as `-c` gives it. */
export const tuned = {
  encryptionKeyArn: arn('kms', 'key/11111111-2222-3333-4444-555555555555'),
  domainName: 'otel.example.com',
  certificateArn: arn('acm', 'certificate/11111111-2222-3333-4444-555555555555'),
  hostedZoneId: 'Z0000000000000',
  batchWindowSeconds: '60',
  writerConcurrency: '4',
  jobConcurrency: '7',
  dashboard: 'true',
  architecture: 'x86_64',
  queryScanLimitGib: '1',
  alarmTopicArn: arn('sns', 'on-call'),
};

export const loaded = {
  ...tuned,
  apiType: 'rest',
  webAclArn: arn('wafv2', 'regional/webacl/guard/11111111-2222-3333-4444-555555555555'),
  bucketName: 'earlier-bucket',
  dashboard: 'false',
};

/** An app that builds no bundles. */
export function newApp(context = {}) {
  return new App({ outdir: scratchFolder(), context: { 'aws:cdk:bundling-stacks': [], ...context } });
}

export function templateOf(context = {}) {
  return Template.fromStack(new LakeletStack(newApp(context), 'Lakelet'));
}

export function propertiesOf(template: Template, type: string) {
  return Object.values(template.findResources(type)).map((resource) => resource.Properties);
}

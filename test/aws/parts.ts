import { join } from 'node:path';

/** What `run.ts` installed and started. It reaches the suites as JSON in `LAKELET_REPLICA`. */
export interface Parts {
  /** Temporary, and outside the repository so that no bundle can borrow from its `node_modules`. */
  readonly folder: string;
  readonly node: string;
  readonly pythonBin: string;
  readonly collector: string;
  readonly motoUrl: string;
  readonly trinoUrl: string;
}

const architecture = process.arch === 'arm64' ? 'arm64' : 'x86_64';

const arn = (service: string, resource: string) => `arn:aws:${service}:us-east-1:123456789012:${resource}`;
const encryptionKeyArn = arn('kms', 'key/1234abcd-12ab-34cd-56ef-1234567890ab');

/** The CDK context of each template. `http` and `rest` are run, and the others only inspected. */
export const variants = {
  default: {},
  http: { architecture },
  rest: { architecture, apiType: 'rest', encryptionKeyArn },
  imported: {
    apiType: 'rest',
    bucketName: 'an-existing-bucket',
    domainName: 'lakelet.example.com',
    certificateArn: arn('acm', 'certificate/1234abcd-12ab-34cd-56ef-1234567890ab'),
    hostedZoneId: 'Z0123456789ABCDEFGHIJ',
    webAclArn: arn('wafv2', 'regional/webacl/example/1234abcd-12ab-34cd-56ef-1234567890ab'),
    alarmTopicArn: arn('sns', 'alarms'),
  },
} as const;

export type Variant = keyof typeof variants;

export const templateFile = 'Lakelet.template.json';

export function assemblyOf({ folder }: Pick<Parts, 'folder'>, variant: Variant): string {
  return join(folder, `cdk-${variant}`);
}

export function runningParts(): Parts {
  if (!process.env.LAKELET_REPLICA) throw new Error('These suites need the replica: use `npm run test:aws`.');
  return JSON.parse(process.env.LAKELET_REPLICA);
}

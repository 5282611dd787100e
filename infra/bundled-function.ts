import { AssetHashType, DockerImage, type Duration, RemovalPolicy, type Size } from 'aws-cdk-lib';
import { Effect, PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import {
  type Architecture,
  Code,
  Function as LambdaFunction,
  type RecursiveLoop,
  Runtime,
} from 'aws-cdk-lib/aws-lambda';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import { Construct } from 'constructs';
import { bundleFunction, type FunctionName } from './bundling/bundle-function.ts';
import { projectRoot } from './bundling/project-root.ts';

/** Actions, and the ARNs on which they are allowed. */
export interface Permission {
  readonly actions: readonly string[];
  readonly resources: readonly string[];
  /** Makes this a denial, of the calls that a service such as Athena makes with the function's role. */
  readonly denyViaServices?: true;
}

export interface BundledFunctionProps {
  readonly entry: FunctionName;
  readonly description: string;
  readonly architecture: Architecture;
  readonly memorySize: number;
  readonly timeout: Duration;
  readonly ephemeralStorageSize?: Size;
  readonly recursiveLoop?: RecursiveLoop;
  readonly environment: Readonly<Record<string, string>>;
  /** All that it may do, besides writing its own log. */
  readonly permissions: readonly Permission[];
}

/** One of Lakelet's functions, with a log group and a role of its own. */
export class BundledFunction extends Construct {
  readonly function: LambdaFunction;

  constructor(scope: Construct, id: string, { entry, permissions, ...settings }: BundledFunctionProps) {
    super(scope, id);
    const logGroup = new LogGroup(this, 'Logs', {
      retention: RetentionDays.ONE_MONTH,
      removalPolicy: RemovalPolicy.DESTROY,
    });
    const role = new Role(this, 'Role', { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
    const logging: Permission = {
      actions: ['logs:CreateLogStream', 'logs:PutLogEvents'],
      resources: [logGroup.logGroupArn],
    };
    for (const permission of [logging, ...permissions]) role.addToPolicy(statementOf(permission));

    this.function = new LambdaFunction(this, 'Function', {
      ...settings,
      runtime: Runtime.NODEJS_24_X,
      handler: 'index.handler',
      code: bundledCode(entry, settings.architecture),
      role,
      logGroup,
    });
    // It must wait for the role's policy. CDK also has it wait for the role, which cfn-lint calls redundant.
    const { node } = this.function.node.findChild('Resource');
    node.removeDependency(role);
    node.addDependency(role.node.findChild('DefaultPolicy'));
  }
}

function statementOf({ actions, resources, denyViaServices }: Permission): PolicyStatement {
  return new PolicyStatement({
    actions: [...actions],
    resources: [...resources],
    ...(denyViaServices && { effect: Effect.DENY, conditions: { Bool: { 'aws:ViaAWSService': 'true' } } }),
  });
}

function bundledCode(entry: FunctionName, architecture: Architecture): Code {
  const cpu = architecture.name === 'arm64' ? 'arm64' : 'x64';
  return Code.fromAsset(projectRoot, {
    assetHashType: AssetHashType.OUTPUT,
    bundling: {
      local: {
        tryBundle(folder) {
          bundleFunction(entry, cpu, folder);
          return true;
        },
      },
      // Docker is never run. CDK demands an image, and reuses a bundle whose options are all the same.
      image: DockerImage.fromRegistry('scratch'),
      command: [entry, cpu],
    },
  });
}

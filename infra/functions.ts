import { Duration, Size } from 'aws-cdk-lib';
import { Rule, Schedule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction as LambdaTarget } from 'aws-cdk-lib/aws-events-targets';
import { Policy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { type Architecture, type Function as LambdaFunction, RecursiveLoop } from 'aws-cdk-lib/aws-lambda';
import { Construct } from 'constructs';
import type { Environment } from '../functions/lambda/environment.ts';
import { BundledFunction, type BundledFunctionProps } from './bundled-function.ts';
import type { FunctionName } from './bundling/bundle-function.ts';
import { permissionsOn, type Resources } from './permissions.ts';

export const timeouts = {
  /** Inside the gateway's 29 s, so that the function always gets to give the answer. */
  request: Duration.seconds(28),
  writer: Duration.minutes(2),
  maintenance: Duration.minutes(15),
  tail: Duration.minutes(15),
} as const;

/** Longer than `upkeepLimits.maxPassMs`, so that scheduled passes seldom overlap. */
const upkeepInterval = Duration.minutes(5);

/** The least memory that comes with a whole processor, and the most that a new account may ask for. */
const oneProcessorMb = 1769;
const newAccountMb = 3008;

export interface FunctionsProps extends Resources {
  /** Tells this deployment's logs and metrics from another's. */
  readonly deploymentName: string;
  /** For the functions behind a gateway. */
  readonly accessEnvironment: Readonly<Record<string, string>>;
  readonly architecture: Architecture;
  readonly batchWindow: Duration;
  readonly writerConcurrency: number;
  readonly jobConcurrency: number;
}

/**
 * The five functions, and what triggers the two that work in the background.
 *
 * None reserves concurrency, which a new account's quota of 10 forbids. The triggers are capped instead:
 * by default two writers, two jobs and one scheduled pass, which leaves five for requests, or
 * four while any WebSocket is tailing.
 */
export class Functions extends Construct {
  readonly ingest: LambdaFunction;
  readonly writer: LambdaFunction;
  readonly api: LambdaFunction;
  readonly maintenance: LambdaFunction;
  readonly tail: LambdaFunction;

  constructor(scope: Construct, id: string, props: FunctionsProps) {
    super(scope, id);
    const { bucket, adminKey, batches, jobs, catalog, sockets } = props;
    const permissions = permissionsOn(props);
    const environment: Environment = {
      LAKELET_BUCKET: bucket.bucketName,
      LAKELET_ADMIN_KEY_SECRET_ARN: adminKey.secretArn,
      LAKELET_QUEUE_URL: batches.queue.queueUrl,
      LAKELET_DEAD_LETTER_QUEUE_URL: batches.deadLetters.queueUrl,
      LAKELET_JOB_QUEUE_URL: jobs.queue.queueUrl,
      LAKELET_WEBSOCKET_URL: sockets.url,
      LAKELET_DATABASE: catalog.database.ref,
      LAKELET_WORKGROUP: catalog.workGroup.ref,
    };
    const define = (
      name: Capitalize<FunctionName>,
      settings: Omit<BundledFunctionProps, 'entry' | 'architecture' | 'environment' | 'permissions'>,
    ): LambdaFunction => {
      const entry = name.toLowerCase() as FunctionName;
      return new BundledFunction(this, name, {
        ...settings,
        entry,
        architecture: props.architecture,
        environment: {
          ...environment,
          ...(['ingest', 'api', 'tail'].includes(entry) && props.accessEnvironment),
          POWERTOOLS_SERVICE_NAME: props.deploymentName,
        },
        permissions: permissions[entry],
      }).function;
    };

    this.ingest = define('Ingest', {
      description: 'Lakelet: decodes telemetry and queues it',
      memorySize: oneProcessorMb,
      timeout: timeouts.request,
    });
    this.writer = define('Writer', {
      description: 'Lakelet: commits queued batches to Delta tables',
      memorySize: oneProcessorMb,
      timeout: timeouts.writer,
    });
    this.api = define('Api', {
      description: 'Lakelet: answers queries and the rest of the API',
      memorySize: newAccountMb,
      timeout: timeouts.request,
      ephemeralStorageSize: Size.gibibytes(4),
    });
    this.maintenance = define('Maintenance', {
      description: 'Lakelet: compacts tables and deletes what has expired',
      memorySize: newAccountMb,
      timeout: timeouts.maintenance,
      ephemeralStorageSize: Size.gibibytes(10),
    });
    this.tail = define('Tail', {
      description: 'Lakelet: sends new rows to WebSocket clients',
      memorySize: 1024,
      timeout: timeouts.tail,
      // It calls its successor for as long as a client follows. Lambda would stop that at the sixteenth.
      recursiveLoop: RecursiveLoop.ALLOW,
    });
    // In the role's own policy, which the function waits for, the function's ARN would close a circle.
    new Policy(this, 'TailCallsItself', {
      roles: this.tail.role && [this.tail.role],
      statements: [
        new PolicyStatement({ actions: ['lambda:InvokeFunction'], resources: [this.tail.functionArn] }),
      ],
    });
    sockets.routeTo(this.tail);
    // In an upgrade, whoever reads a queue learns a new format before it is sent one.
    this.ingest.node.addDependency(this.writer.node.findChild('Resource'));
    this.api.node.addDependency(this.maintenance.node.findChild('Resource'));

    this.writer.addEventSourceMapping('Batches', {
      eventSourceArn: batches.queue.queueArn,
      batchSize: 1000,
      maxBatchingWindow: props.batchWindow,
      maxConcurrency: props.writerConcurrency,
      reportBatchItemFailures: true,
    });
    this.maintenance.addEventSourceMapping('Jobs', {
      eventSourceArn: jobs.queue.queueArn,
      batchSize: 1,
      maxConcurrency: props.jobConcurrency,
      reportBatchItemFailures: true,
    });
    new Rule(this, 'Schedule', {
      description: "Lakelet's scheduled upkeep",
      schedule: Schedule.rate(upkeepInterval),
      targets: [new LambdaTarget(this.maintenance)],
    });
    // The next pass does whatever a failed or throttled one left.
    this.maintenance.configureAsyncInvoke({ retryAttempts: 0, maxEventAge: upkeepInterval });
  }
}

import { Duration, Names, Size } from 'aws-cdk-lib';
import type { RestApi } from 'aws-cdk-lib/aws-apigateway';
import type { HttpApi, WebSocketApi } from 'aws-cdk-lib/aws-apigatewayv2';
import type { CfnWorkGroup } from 'aws-cdk-lib/aws-athena';
import type { Alarm, Dashboard } from 'aws-cdk-lib/aws-cloudwatch';
import type { CfnDatabase } from 'aws-cdk-lib/aws-glue';
import { Architecture, type Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import { ARecord, RecordTarget } from 'aws-cdk-lib/aws-route53';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { queueLimits } from '../shared/limits.ts';
import { accessEnvironment, throttleGateway } from './access.ts';
import { Alarms } from './alarms.ts';
import type { FunctionName } from './bundling/bundle-function.ts';
import { Catalog } from './catalog.ts';
import { DataBucket } from './data-bucket.ts';
import { Functions, timeouts } from './functions.ts';
import { HttpGateway } from './http-gateway.ts';
import { OverviewDashboard } from './overview-dashboard.ts';
import { checkProps, type LakeletProps } from './props.ts';
import { RestGateway } from './rest-gateway.ts';
import { SocketGateway } from './socket-gateway.ts';
import { WorkQueue } from './work-queue.ts';

/**
 * A whole Lakelet: an OTLP endpoint, Delta tables in a bucket, and an API that queries them.
 *
 * @example
 * const lakelet = new Lakelet(stack, 'Lakelet', { alarmTopic });
 * service.addEnvironment('OTEL_EXPORTER_OTLP_ENDPOINT', lakelet.url);
 */
export class Lakelet extends Construct {
  /** The base address of OTLP, the API and the web UI, with no trailing slash. */
  readonly url: string;
  /** Where live tail's WebSocket clients connect. It does not follow `domain`. */
  readonly webSocketUrl: string;
  /** With `domain`, the name that its DNS record must point at. */
  readonly domainTarget: string | undefined;
  /** The secret whose text is the admin key. */
  readonly adminKey: Secret;
  readonly bucket: IBucket;
  readonly database: CfnDatabase;
  readonly workGroup: CfnWorkGroup;
  /** Batches that are accepted and not yet written. */
  readonly queue: IQueue;
  readonly deadLetterQueue: IQueue;
  readonly functions: Readonly<Record<FunctionName, LambdaFunction>>;
  /** The gateway, when `apiType` is `http`. */
  readonly httpApi: HttpApi | undefined;
  /** The gateway, when `apiType` is `rest`. */
  readonly restApi: RestApi | undefined;
  readonly webSocketApi: WebSocketApi;
  readonly alarms: readonly Alarm[];
  readonly dashboard: Dashboard | undefined;

  constructor(scope: Construct, id: string, props: LakeletProps = {}) {
    super(scope, id);
    checkProps(props);
    const {
      encryptionKey,
      domain,
      architecture = Architecture.ARM_64,
      batchWindow = Duration.seconds(10),
      writerConcurrency = 2,
      jobConcurrency = 2,
      queryScanLimit = Size.gibibytes(100),
    } = props;
    // Glue and Athena generate no names. This one differs by stack and by construct, and survives a redeploy.
    const name = Names.uniqueResourceName(this, { maxLength: 64, separator: '_' }).toLowerCase();

    const bucket = props.bucket ?? new DataBucket(this, 'Bucket', encryptionKey);
    const adminKey = new Secret(this, 'AdminKey', {
      description: "Lakelet's admin key",
      encryptionKey,
      generateSecretString: { passwordLength: 48, excludePunctuation: true },
    });
    const catalog = new Catalog(this, 'Catalog', {
      name,
      bucket,
      encryptionKey: encryptionKey ?? bucket.encryptionKey,
      queryScanLimit,
    });
    const batches = new WorkQueue(this, 'Batches', {
      consumerTimeout: timeouts.writer,
      batchWindow,
      maxDeliveries: queueLimits.maxDeliveries,
      encryptionKey,
    });
    const jobs = new WorkQueue(this, 'Jobs', {
      consumerTimeout: timeouts.maintenance,
      batchWindow: Duration.seconds(0),
      maxDeliveries: queueLimits.maxDeliveries,
      encryptionKey,
    });
    const sockets = new SocketGateway(this, 'SocketGateway', name, props.throttle);
    const functions = new Functions(this, 'Functions', {
      deploymentName: name,
      accessEnvironment: accessEnvironment(props),
      bucket,
      encryptionKey,
      adminKey,
      catalog,
      batches,
      jobs,
      sockets,
      architecture,
      batchWindow,
      writerConcurrency,
      jobConcurrency,
    });

    const gatewayProps = { name, ingest: functions.ingest, api: functions.api, domain };
    const gateway =
      props.apiType === 'rest'
        ? new RestGateway(this, 'RestGateway', { ...gatewayProps, webAclArn: props.webAclArn })
        : new HttpGateway(this, 'HttpGateway', gatewayProps);
    if (props.throttle)
      throttleGateway(gateway instanceof RestGateway ? gateway.restApi : gateway.httpApi, props.throttle);
    const { domainTarget } = gateway;
    if (domain?.hostedZone && domainTarget) {
      new ARecord(this, 'DomainRecord', {
        zone: domain.hostedZone,
        recordName: `${domain.name}.`,
        target: RecordTarget.fromAlias({ bind: () => domainTarget }),
      });
    }

    const watched = { deploymentName: name, gateway, functions, batches, jobs };
    this.alarms = new Alarms(this, 'Alarms', watched, props.alarmTopic).all;
    this.dashboard = props.dashboard
      ? new OverviewDashboard(this, 'Dashboard', watched, this.alarms)
      : undefined;

    this.url = domain ? `https://${domain.name}` : gateway.url;
    this.webSocketUrl = sockets.url;
    this.webSocketApi = sockets.webSocketApi;
    this.domainTarget = domainTarget?.dnsName;
    this.adminKey = adminKey;
    this.bucket = bucket;
    this.database = catalog.database;
    this.workGroup = catalog.workGroup;
    this.queue = batches.queue;
    this.deadLetterQueue = batches.deadLetters;
    this.functions = functions;
    this.httpApi = gateway instanceof HttpGateway ? gateway.httpApi : undefined;
    this.restApi = gateway instanceof RestGateway ? gateway.restApi : undefined;
  }
}

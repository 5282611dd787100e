import { randomInt } from 'node:crypto';

export const region = 'us-east-1';

export interface Template {
  Resources: Record<string, { Type: string; Properties?: object; Metadata?: Record<string, string> }>;
  Outputs: Record<string, { Value: unknown }>;
}

/** What `Ref` and `Fn::GetAtt` give for a resource. */
type Identity = { Ref: string } & Record<string, string>;

/** A synthesised template as deployed in an account of its own: every name chosen, every reference resolved. */
export class Stack {
  readonly account = String(randomInt(1e11, 1e12));
  /** By logical id. Secrets Manager ends an ARN at random, so it is known only once the secret is made. */
  readonly secretArns = new Map<string, string>();

  /** Queue URLs point at `endpoint`, because the SDK connects to the host in a queue's URL. */
  constructor(
    readonly template: Template,
    readonly endpoint: string,
  ) {}

  /** The resources of a type, with their properties resolved. */
  all<Properties>(type: string): (Properties & { id: string; identity: Identity })[] {
    return Object.entries(this.template.Resources)
      .filter(([, resource]) => resource.Type === type)
      .map(([id, resource]) => ({
        ...(this.#resolve(resource.Properties) as Properties),
        id,
        identity: this.#identity(id),
      }));
  }

  output(name: string): string {
    const output = this.template.Outputs[name];
    if (!output) throw new Error(`The template has no output ${name}.`);
    return String(this.#resolve(output.Value));
  }

  arn(service: string, resource: string): string {
    return `arn:aws:${service}:${region}:${this.account}:${resource}`;
  }

  #identity(id: string): Identity {
    const resource = this.template.Resources[id];
    if (!resource) throw new Error(`The template refers to ${id}, which it does not define.`);
    const given = (property: string) => this.#resolve(Reflect.get(resource.Properties ?? {}, property));
    const name = (property: string) => String(given(property) ?? `Lakelet-${id}`);
    switch (resource.Type) {
      case 'AWS::S3::Bucket': {
        const bucket = `${id.toLowerCase().slice(0, 40)}-${this.account}`;
        return { Ref: bucket, Arn: `arn:aws:s3:::${bucket}` };
      }
      case 'AWS::SQS::Queue': {
        const QueueName = name('QueueName');
        const url = `${this.endpoint}/${this.account}/${QueueName}`;
        return { Ref: url, QueueUrl: url, QueueName, Arn: this.arn('sqs', QueueName) };
      }
      case 'AWS::SecretsManager::Secret':
        return { Ref: this.secretArns.get(id) ?? id, Name: name('Name') };
      case 'AWS::Lambda::Function':
        return { Ref: name('FunctionName'), Arn: this.arn('lambda', `function:${name('FunctionName')}`) };
      case 'AWS::IAM::Role':
        return { Ref: id, Arn: `arn:aws:iam::${this.account}:role/${id}` };
      case 'AWS::KMS::Key':
        return { Ref: id, Arn: this.arn('kms', `key/${id}`) };
      case 'AWS::Logs::LogGroup':
        return { Ref: id, Arn: this.arn('logs', `log-group:${id}:*`) };
      case 'AWS::Events::Rule':
        return { Ref: id, Arn: this.arn('events', `rule/${id}`) };
      case 'AWS::Glue::Database':
        return { Ref: (given('DatabaseInput') as { Name: string }).Name };
      case 'AWS::Athena::WorkGroup':
        return { Ref: name('Name') };
      case 'AWS::ApiGatewayV2::Api':
        // A function sends to its clients at this address too, so it must be the replica's.
        if (given('ProtocolType') === 'WEBSOCKET')
          return { Ref: id, ApiEndpoint: this.endpoint.replace(/^http/, 'ws') };
        return { Ref: id, ApiEndpoint: `https://${id}.execute-api.${region}.amazonaws.com` };
      case 'AWS::ApiGateway::RestApi':
        return { Ref: id, RootResourceId: 'root' };
      case 'AWS::ApiGateway::Stage':
        return { Ref: name('StageName') };
      default:
        return { Ref: id };
    }
  }

  #attribute(id: string, attribute: string): string {
    const pseudo: Record<string, string> = {
      'AWS::AccountId': this.account,
      'AWS::Partition': 'aws',
      'AWS::Region': region,
      'AWS::StackId': this.arn('cloudformation', 'stack/Lakelet/0f8e2c10-5b7a-11f1-9c3d-0a1b2c3d4e5f'),
      'AWS::StackName': 'Lakelet',
      'AWS::URLSuffix': 'amazonaws.com',
    };
    const value = pseudo[id] ?? this.#identity(id)[attribute];
    if (value === undefined) throw new Error(`The replica does not know the attribute ${id}.${attribute}.`);
    return value;
  }

  #resolve(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((item) => this.#resolve(item));
    if (typeof value !== 'object' || value === null) return value;
    const entries = Object.entries(value).map(([key, item]) => [key, this.#resolve(item)] as const);
    const [name = '', argument] = entries[0] ?? [];
    if (name === 'Ref') return this.#attribute(String(argument), 'Ref');
    if (!name.startsWith('Fn::')) return Object.fromEntries(entries);
    if (name === 'Fn::Sub' && typeof argument === 'string') {
      return argument.replace(/\$\{([\w:]+)(?:\.(\w+))?\}/g, (_, id, field) =>
        this.#attribute(id, field ?? 'Ref'),
      );
    }
    const [first, second] = argument as [string, string & string[]];
    if (name === 'Fn::GetAtt') return this.#attribute(first, second);
    if (name === 'Fn::Join') return second.join(first);
    if (name === 'Fn::Split') return second.split(first);
    if (name === 'Fn::Select') return second[Number(first)];
    throw new Error(`The replica does not know ${name}.`);
  }
}

export type Attributes = Readonly<Record<string, string | number | boolean>>;

/** Part of an OTLP/JSON request. */
export type Message = Readonly<Record<string, unknown>>;

/** Marks the demo's rows, as `resource_service_namespace`, apart from real ones in the same streams. */
export const demoNamespace = 'lakelet-demo';

export interface Service {
  readonly name: string;
  readonly version: string;
  readonly language: string;
  readonly host: string;
}

const envelopeFields = {
  traces: ['resourceSpans', 'scopeSpans', 'spans'],
  logs: ['resourceLogs', 'scopeLogs', 'logRecords'],
  metrics: ['resourceMetrics', 'scopeMetrics', 'metrics'],
} as const;

export type DemoSignal = keyof typeof envelopeFields;

/** Records of one signal, gathered by service until they are taken as a request. */
export class Outbox {
  private records = new Map<Service, Message[]>();

  constructor(readonly signal: DemoSignal) {}

  add(service: Service, record: Message): void {
    const records = this.records.get(service) ?? [];
    records.push(record);
    this.records.set(service, records);
  }

  /** Undefined when there is nothing to send. */
  take(): Message | undefined {
    const [resourcesField, scopesField, recordsField] = envelopeFields[this.signal];
    const resources = [...this.records].map(([service, records]) => ({
      resource: { attributes: keyValues(resourceOf(service)) },
      [scopesField]: [{ scope: { name: service.name, version: service.version }, [recordsField]: records }],
    }));
    this.records = new Map();
    return resources.length > 0 ? { [resourcesField]: resources } : undefined;
  }
}

export function keyValues(attributes: Attributes): Message[] {
  return Object.entries(attributes).map(([key, value]) => ({ key, value: anyValue(value) }));
}

export function unixNano(ms: number): string {
  return `${BigInt(Math.floor(ms)) * 1_000_000n + BigInt(Math.floor((ms % 1) * 1e6))}`;
}

function anyValue(value: Attributes[string]): Message {
  if (typeof value === 'string') return { stringValue: value };
  if (typeof value === 'boolean') return { boolValue: value };
  return Number.isInteger(value) ? { intValue: `${value}` } : { doubleValue: value };
}

function resourceOf({ name, version, language, host }: Service): Attributes {
  return {
    'service.name': name,
    'service.namespace': demoNamespace,
    'service.version': version,
    'deployment.environment.name': 'demo',
    'host.name': host,
    'telemetry.sdk.language': language,
  };
}

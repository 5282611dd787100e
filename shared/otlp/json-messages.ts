import type { Signal } from '../table/built-in-columns.ts';
import { temporalities } from './metrics.ts';
import { spanKinds, statusCodes } from './traces.ts';

/** OTLP's messages by their JSON names, which is all that turning JSON into protobuf needs. */

export type Scalar =
  | 'string'
  | 'bytes'
  | 'id'
  | 'bool'
  | 'uint32'
  | 'sint32'
  | 'fixed32'
  | 'int64'
  | 'uint64'
  | 'fixed64'
  | 'sfixed64'
  | 'double';

export interface Enumeration {
  /** In lower case and without `prefix`, each at the index of its number. */
  readonly names: readonly string[];
  readonly prefix: string;
}

export interface Field {
  readonly name: string;
  readonly number: number;
  readonly type: Scalar | Enumeration | Message;
  readonly isRepeated: boolean;
}

type FieldSpecs = Readonly<Record<string, readonly [number, Field['type'], 'repeated'?]>>;

export class Message {
  /** By the length of each spelling, so that a key is found without making a string of it. */
  private readonly spellings: { readonly bytes: Buffer; readonly field: Field }[][] = [];

  /**
   * @param role A `record` becomes a row, and can be rejected alone. A bad value in a `group` rejects the
   * records inside it. A `list` is one level of nesting, and a `value` is an `AnyValue`.
   */
  constructor(
    specs: FieldSpecs,
    readonly role?: 'record' | 'group' | 'list' | 'value',
  ) {
    this.define(specs);
  }

  /** Each field is also known by its snake_case name, as in protobuf's own JSON mapping. */
  define(specs: FieldSpecs): void {
    for (const [name, [number, type, repeated]] of Object.entries(specs)) {
      const field = { name, number, type, isRepeated: repeated !== undefined };
      for (const spelling of new Set([
        name,
        name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
      ])) {
        this.spellings[spelling.length] = [
          ...(this.spellings[spelling.length] ?? []),
          { bytes: Buffer.from(spelling), field },
        ];
      }
    }
  }

  fieldNamed(text: Uint8Array, start: number, end: number): Field | undefined {
    for (const { bytes, field } of this.spellings[end - start] ?? []) {
      let same = 0;
      while (same < bytes.length && bytes[same] === text[start + same]) same++;
      if (same === bytes.length) return field;
    }
    return undefined;
  }
}

const anyValue = new Message(
  {
    stringValue: [1, 'string'],
    boolValue: [2, 'bool'],
    intValue: [3, 'int64'],
    doubleValue: [4, 'double'],
    bytesValue: [7, 'bytes'],
  },
  'value',
);
const keyValue = new Message({ key: [1, 'string'], value: [2, anyValue] });
anyValue.define({
  arrayValue: [5, new Message({ values: [1, anyValue, 'repeated'] }, 'list')],
  kvlistValue: [6, new Message({ values: [1, keyValue, 'repeated'] }, 'list')],
});

/** Attributes, and in the next field the count of those dropped. */
const attributesAt = (number: number): FieldSpecs => ({
  attributes: [number, keyValue, 'repeated'],
  droppedAttributesCount: [number + 1, 'uint32'],
});

const entityRef = new Message({
  schemaUrl: [1, 'string'],
  type: [2, 'string'],
  idKeys: [3, 'string', 'repeated'],
  descriptionKeys: [4, 'string', 'repeated'],
});
const resource = new Message({ ...attributesAt(1), entityRefs: [3, entityRef, 'repeated'] });
const scope = new Message({ name: [1, 'string'], version: [2, 'string'], ...attributesAt(3) });

const severities = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'].flatMap((name) =>
  ['', '2', '3', '4'].map((suffix) => name + suffix),
);

const logRecord = new Message(
  {
    timeUnixNano: [1, 'fixed64'],
    severityNumber: [2, { prefix: 'severity_number_', names: ['unspecified', ...severities] }],
    severityText: [3, 'string'],
    body: [5, anyValue],
    ...attributesAt(6),
    flags: [8, 'fixed32'],
    traceId: [9, 'id'],
    spanId: [10, 'id'],
    observedTimeUnixNano: [11, 'fixed64'],
    eventName: [12, 'string'],
  },
  'record',
);

const spanContext: FieldSpecs = { traceId: [1, 'id'], spanId: [2, 'id'], traceState: [3, 'string'] };

const span = new Message(
  {
    ...spanContext,
    parentSpanId: [4, 'id'],
    name: [5, 'string'],
    kind: [6, { prefix: 'span_kind_', names: spanKinds }],
    startTimeUnixNano: [7, 'fixed64'],
    endTimeUnixNano: [8, 'fixed64'],
    ...attributesAt(9),
    events: [
      11,
      new Message({ timeUnixNano: [1, 'fixed64'], name: [2, 'string'], ...attributesAt(3) }),
      'repeated',
    ],
    droppedEventsCount: [12, 'uint32'],
    links: [13, new Message({ ...spanContext, ...attributesAt(4), flags: [6, 'fixed32'] }), 'repeated'],
    droppedLinksCount: [14, 'uint32'],
    status: [
      15,
      new Message({ message: [2, 'string'], code: [3, { prefix: 'status_code_', names: statusCodes }] }),
    ],
    flags: [16, 'fixed32'],
  },
  'record',
);

const exemplar = new Message({
  timeUnixNano: [2, 'fixed64'],
  asDouble: [3, 'double'],
  spanId: [4, 'id'],
  traceId: [5, 'id'],
  asInt: [6, 'sfixed64'],
  filteredAttributes: [7, keyValue, 'repeated'],
});

const point = (attributes: number, flags: number, specs: FieldSpecs): Message =>
  new Message(
    {
      startTimeUnixNano: [2, 'fixed64'],
      timeUnixNano: [3, 'fixed64'],
      attributes: [attributes, keyValue, 'repeated'],
      flags: [flags, 'uint32'],
      ...specs,
    },
    'record',
  );

const totals: FieldSpecs = { count: [4, 'fixed64'], sum: [5, 'double'] };
const buckets = new Message({ offset: [1, 'sint32'], bucketCounts: [2, 'uint64', 'repeated'] });

const numberPoint = point(7, 8, {
  asDouble: [4, 'double'],
  exemplars: [5, exemplar, 'repeated'],
  asInt: [6, 'sfixed64'],
});
const histogramPoint = point(9, 10, {
  ...totals,
  bucketCounts: [6, 'fixed64', 'repeated'],
  explicitBounds: [7, 'double', 'repeated'],
  exemplars: [8, exemplar, 'repeated'],
  min: [11, 'double'],
  max: [12, 'double'],
});
const exponentialPoint = point(1, 10, {
  ...totals,
  scale: [6, 'sint32'],
  zeroCount: [7, 'fixed64'],
  positive: [8, buckets],
  negative: [9, buckets],
  exemplars: [11, exemplar, 'repeated'],
  min: [12, 'double'],
  max: [13, 'double'],
  zeroThreshold: [14, 'double'],
});
const summaryPoint = point(7, 8, {
  ...totals,
  quantileValues: [6, new Message({ quantile: [1, 'double'], value: [2, 'double'] }), 'repeated'],
});

const data = (points: Message, specs: FieldSpecs = {}): Message =>
  new Message({ dataPoints: [1, points, 'repeated'], ...specs }, 'group');
const temporality: FieldSpecs = {
  aggregationTemporality: [2, { prefix: 'aggregation_temporality_', names: temporalities }],
};

const metric = new Message(
  {
    name: [1, 'string'],
    description: [2, 'string'],
    unit: [3, 'string'],
    gauge: [5, data(numberPoint)],
    sum: [7, data(numberPoint, { ...temporality, isMonotonic: [3, 'bool'] })],
    histogram: [9, data(histogramPoint, temporality)],
    exponentialHistogram: [10, data(exponentialPoint, temporality)],
    summary: [11, data(summaryPoint)],
    metadata: [12, keyValue, 'repeated'],
  },
  'group',
);

/** The `instrumentationLibrary` names are from before OTLP 0.15. On the wire they are the same fields. */
function request(suffix: string, itemsName: string, item: Message): Message {
  const scoped = new Message(
    {
      scope: [1, scope],
      instrumentationLibrary: [1, scope],
      [itemsName]: [2, item, 'repeated'],
      schemaUrl: [3, 'string'],
    },
    'group',
  );
  const envelope = new Message(
    {
      resource: [1, resource],
      [`scope${suffix}`]: [2, scoped, 'repeated'],
      [`instrumentationLibrary${suffix}`]: [2, scoped, 'repeated'],
      schemaUrl: [3, 'string'],
    },
    'group',
  );
  return new Message({ [`resource${suffix}`]: [1, envelope, 'repeated'] });
}

export const requestMessages: Readonly<Record<Signal, Message>> = {
  logs: request('Logs', 'logRecords', logRecord),
  traces: request('Spans', 'spans', span),
  metrics: request('Metrics', 'metrics', metric),
};

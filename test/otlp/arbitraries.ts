import fc from 'fast-check';

/** Arbitrary valid OTLP/JSON, with every field that the protocol has. Any field may be left out. */

const some = (fields, requiredKeys: string[] = []) =>
  fc.record(fields, { requiredKeys, noNullPrototype: true });
const few = (item, maxLength = 3, minLength = 0) => fc.array(item, { minLength, maxLength });

const awkwardTexts = ['', '0', '007', 'null', '{"a":1}', '[]', '\0', '\ufeffmark', '"\\\n\u2028', '😀', ' '];
const text = fc.oneof(
  fc.constantFrom(...awkwardTexts),
  fc.string({ unit: 'binary', maxLength: 8 }),
  fc.string(),
);

const awkwardKeys = [
  ...['', 'a', 'A', 'b', 'a.b', 'a_b', 'a_2', 'a_int', 'é', '0', '@t', '"', 'key'],
  ...['__proto__', 'constructor', 'toString', 'length'],
  ...['$bytes', '$$bytes', '$double', '$resource', '$$resource', '$scope'],
  ...[
    'p_extra',
    'p_date',
    'p_time_ns',
    'body',
    'value',
    'span_id',
    'service.name',
    'resource_a',
    'scope_name',
  ],
  'k'.repeat(300),
  'k'.repeat(2000),
];
const key = fc.oneof(
  { arbitrary: fc.constantFrom(...awkwardKeys), weight: 4 },
  { arbitrary: text, weight: 1 },
);

const uint32 = fc.oneof(fc.nat(3), fc.integer({ min: 0, max: 2 ** 32 - 1 }));
const int32 = fc.oneof(fc.integer({ min: -3, max: 3 }), fc.integer());
const bigints = (min: bigint, max: bigint) =>
  fc.oneof(fc.constantFrom(min, max, 0n, 2n ** 31n, 2n ** 53n + 1n), fc.bigInt({ min, max })).map(String);
const int64 = bigints(-(2n ** 63n), 2n ** 63n - 1n);
/** Columns are signed. `limits.test.ts` has what happens to larger counts and times. */
const uint63 = bigints(0n, 2n ** 63n - 1n);
const uint64 = bigints(0n, 2n ** 64n - 1n);
const double = fc.oneof(
  fc.constantFrom('NaN', 'Infinity', '-Infinity', '-0', 0, 1, 1e21, 2 ** 63),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0),
);
/** A later version of OTLP may add numbers. */
const enumeration = (last: number) => fc.oneof(fc.nat(last), fc.nat(last), int32);

const hex = (size: number) =>
  fc
    .uint8Array({ minLength: size, maxLength: size })
    .filter((bytes) => bytes.some(Boolean))
    .map((bytes) => Buffer.from(bytes).toString('hex'));
const hexOrNone = (size: number) => fc.oneof(hex(size), hex(size), fc.constantFrom('', '00'.repeat(size)));

const dayNs = 86_400_000_000_000n;
/** On a few days, their first and last nanoseconds included. */
const time = fc
  .tuple(
    fc.constantFrom(0n, 19_782n, 19_783n, 20_089n),
    fc.oneof(fc.constantFrom(0n, dayNs - 1n), fc.bigInt(0n, dayNs - 1n)),
  )
  .map(([day, ns]) => String(day * dayNs + ns || 1n));
const timeOrZero = fc.oneof(time, time, time, fc.constant('0'));

const scalar = fc.oneof(
  fc.constant({}),
  some({ stringValue: text }, ['stringValue']),
  some({ boolValue: fc.boolean() }, ['boolValue']),
  some({ intValue: int64 }, ['intValue']),
  some({ doubleValue: double }, ['doubleValue']),
  fc.uint8Array().map((bytes) => ({ bytesValue: Buffer.from(bytes).toString('base64') })),
);

const { anyValue, keyValue } = fc.letrec((tie) => ({
  anyValue: fc.oneof(
    { maxDepth: 4, depthSize: 'medium' },
    { arbitrary: scalar, weight: 4 },
    few(tie('anyValue')).map((values) => ({ arrayValue: { values } })),
    few(tie('keyValue')).map((values) => ({ kvlistValue: { values } })),
    // A chain of maps, which may be deeper than columns go.
    fc
      .tuple(few(key, 14, 5), scalar)
      .map(([keys, leaf]) =>
        keys.reduce((value, key) => ({ kvlistValue: { values: [{ key, value }] } }), leaf),
      ),
  ),
  keyValue: some({ key, value: tie('anyValue') }),
}));

const attributes = few(keyValue, 4);
const described = { attributes, droppedAttributesCount: uint32 };

const logRecord = some({
  timeUnixNano: timeOrZero,
  observedTimeUnixNano: timeOrZero,
  severityNumber: enumeration(24),
  severityText: text,
  body: anyValue,
  flags: uint32,
  traceId: hexOrNone(16),
  spanId: hexOrNone(8),
  eventName: text,
  ...described,
});

const span = some(
  {
    traceId: hex(16),
    spanId: hex(8),
    traceState: text,
    parentSpanId: hexOrNone(8),
    flags: uint32,
    name: text,
    kind: enumeration(5),
    startTimeUnixNano: timeOrZero,
    endTimeUnixNano: timeOrZero,
    events: few(some({ timeUnixNano: uint64, name: text, ...described })),
    droppedEventsCount: uint32,
    links: few(
      some({ traceId: hexOrNone(16), spanId: hexOrNone(8), traceState: text, flags: uint32, ...described }),
    ),
    droppedLinksCount: uint32,
    status: some({ message: text, code: enumeration(2) }),
    ...described,
  },
  ['traceId', 'spanId'],
);

const withNumber = (message) =>
  fc
    .tuple(message, fc.oneof(some({ asInt: int64 }), some({ asDouble: double })))
    .map(([fields, number]) => ({ ...fields, ...number }));

const exemplars = few(
  withNumber(
    some({
      timeUnixNano: uint64,
      traceId: hexOrNone(16),
      spanId: hexOrNone(8),
      filteredAttributes: attributes,
    }),
  ),
);

const flags = fc.oneof({ arbitrary: uint32.map((bits) => bits - (bits % 2)), weight: 4 }, uint32);
const point = (fields) =>
  some({ timeUnixNano: time, startTimeUnixNano: uint63, attributes, flags, ...fields }, ['timeUnixNano']);
const totals = { count: uint63, sum: double };
const extremes = { min: double, max: double, exemplars };
const buckets = some({ offset: int32, bucketCounts: few(uint63, 5) });

const numberPoint = withNumber(point({ exemplars }));
const histogramPoint = point({
  ...totals,
  ...extremes,
  bucketCounts: few(uint63, 5),
  explicitBounds: few(double, 4),
});
const exponentialPoint = point({
  ...totals,
  ...extremes,
  scale: int32,
  zeroCount: uint63,
  zeroThreshold: double,
  positive: buckets,
  negative: buckets,
});
const summaryPoint = point({ ...totals, quantileValues: few(some({ quantile: double, value: double })) });

const aggregationTemporality = enumeration(2);
const metricWith = (type: string, dataPoint, properties = {}) => {
  const data = some({ dataPoints: few(dataPoint), ...properties }, ['dataPoints']);
  return some({ name: text, description: text, unit: text, metadata: attributes, [type]: data }, [type]);
};
const metric = fc.oneof(
  metricWith('gauge', numberPoint),
  metricWith('sum', numberPoint, { aggregationTemporality, isMonotonic: fc.boolean() }),
  metricWith('histogram', histogramPoint, { aggregationTemporality }),
  metricWith('exponentialHistogram', exponentialPoint, { aggregationTemporality }),
  metricWith('summary', summaryPoint),
);

const entityRefs = few(
  some({ schemaUrl: text, type: text, idKeys: few(text), descriptionKeys: few(text) }),
  2,
);

function request(suffix: string, itemsName: string, item) {
  const scope = some({ name: text, version: text, ...described });
  const scoped = some({ scope, schemaUrl: text, [itemsName]: few(item, 4) }, [itemsName]);
  const resource = some({ ...described, entityRefs });
  const scopesName = `scope${suffix}`;
  const envelope = some({ resource, schemaUrl: text, [scopesName]: few(scoped, 2, 1) }, [scopesName]);
  return few(envelope, 2, 1).map((resources) => ({ [`resource${suffix}`]: resources }));
}

export const arbitraryRequests = {
  logs: request('Logs', 'logRecords', logRecord),
  traces: request('Spans', 'spans', span),
  metrics: request('Metrics', 'metrics', metric),
};

/** AWS's list prices in us-east-1, in dollars. */
export const prices = {
  athena: {
    perTerabyteScanned: 5,
    /** A query is billed for whole megabytes, and for at least this many. */
    minMegabytes: 10,
  },
  httpApi: { perMillion: 1, firstTierMillions: 300, perLaterMillion: 0.9, meteredBytes: 512 * 1024 },
  /** On Arm. */
  lambda: { perMillionCalls: 0.2, perGbSecond: 0.0000133334, perDiskGbSecond: 0.0000000309 },
  sqs: { perMillion: 0.4, meteredBytes: 64 * 1024 },
  /** A listing costs as much as a put. */
  s3: { perGbMonth: 0.023, perThousandPuts: 0.005, perThousandGets: 0.0004 },
  cloudWatch: {
    perGbIngested: 0.5,
    perGbMonth: 0.03,
    perGbScanned: 0.005,
    perMetricMonth: 0.3,
    perAlarmMetricMonth: 0.1,
  },
  secretsManager: { perSecretMonth: 0.4 },
} as const;

/** Decimal units, which give the higher price of the two readings of "TB". */
const MEGABYTE = 1e6;
const MEGABYTES_PER_TERABYTE = 1e6;

/** What Athena bills for one query, without the S3 and Glue requests that it makes. */
export function athenaPrice(bytesScanned: number): number {
  const { perTerabyteScanned, minMegabytes } = prices.athena;
  const megabytes = Math.max(Math.ceil(bytesScanned / MEGABYTE), minMegabytes);
  return (megabytes * perTerabyteScanned) / MEGABYTES_PER_TERABYTE;
}

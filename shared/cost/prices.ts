/** AWS's list prices in us-east-1, in dollars. */
export const prices = {
  athena: {
    perTerabyteScanned: 5,
    /** A query is billed for whole megabytes, and for at least this many. */
    minMegabytes: 10,
  },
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

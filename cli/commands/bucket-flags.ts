import { type Command, InvalidArgumentError, Option } from 'commander';
import { parseByteSize } from '../../shared/hot-tier/byte-size.ts';
import { hotTierLimits } from '../../shared/limits.ts';
import { CommandError } from '../command-error.ts';
import type { BucketSettings } from '../server/query-node.ts';

export interface BucketFlags {
  readonly bucket?: string;
  readonly athenaDatabase?: string;
  readonly athenaWorkgroup?: string;
  readonly hotTierSize: number;
  readonly hotTierChunkSize: number;
  readonly hotTierConcurrency: number;
  readonly hotTierLatestMinutes: number;
}

const { defaultNodeBytes, chunkBytes, downloadConcurrency, latestMinutes } = hotTierLimits;
const { minChunkBytes, maxChunkBytes, maxDownloadConcurrency, maxLatestMinutes } = hotTierLimits;

/** The flags that make `lakelet serve` a query node. */
export function bucketOptions(): Option[] {
  return [
    new Option('--bucket <s3://name>', "answer queries over a deployment's bucket, and take no telemetry")
      .argParser(parseBucket)
      .conflicts(['demo', 'grpcPort']),
    new Option('--athena-database <name>', "the stack's DatabaseName, for queries too large for DuckDB"),
    new Option('--athena-workgroup <name>', "the stack's WorkGroupName"),
    new Option('--hot-tier-size <size>', 'the disk that cached files may take')
      .argParser(sizeWithin(1, Number.MAX_SAFE_INTEGER, 'above 0'))
      .default(defaultNodeBytes, `${defaultNodeBytes / 2 ** 30}GiB`),
    new Option('--hot-tier-chunk-size <size>', 'the range that one request fetches')
      .argParser(
        sizeWithin(
          minChunkBytes,
          maxChunkBytes,
          `from ${minChunkBytes / 2 ** 10}KiB to ${maxChunkBytes / 2 ** 20}MiB`,
        ),
      )
      .default(chunkBytes, `${chunkBytes / 2 ** 20}MiB`),
    new Option('--hot-tier-concurrency <number>', 'the ranges that are fetched at once')
      .argParser(countUpTo(maxDownloadConcurrency))
      .default(downloadConcurrency),
    new Option('--hot-tier-latest-minutes <number>', 'how much is prefetched ahead of all history')
      .argParser(countUpTo(maxLatestMinutes))
      .default(latestMinutes),
  ].map((option) => option.helpGroup('A query node:'));
}

/** Undefined with no `--bucket`. A flag that would then do nothing is an error. */
export function bucketSettings(flags: BucketFlags, command: Command): BucketSettings | undefined {
  const { bucket: name, athenaDatabase: database, athenaWorkgroup: workGroup } = flags;
  if (name === undefined) {
    const idle = bucketOptions().find(
      (option) => command.getOptionValueSource(option.attributeName()) === 'cli',
    );
    if (idle) throw new CommandError(`${idle.long} needs --bucket. A data folder is read in place.`);
    return undefined;
  }
  const athena = database && workGroup ? { database, workGroup } : undefined;
  if (!athena && (database ?? workGroup) !== undefined)
    throw new CommandError('Athena needs a name in both --athena-database and --athena-workgroup.');
  const hotTier = {
    sizeBytes: flags.hotTierSize,
    chunkBytes: flags.hotTierChunkSize,
    concurrency: flags.hotTierConcurrency,
    latestMinutes: flags.hotTierLatestMinutes,
  };
  return { name, athena, hotTier };
}

function parseBucket(text: string): string {
  const name = /^s3:\/\/([a-z0-9][a-z0-9.-]{1,61}[a-z0-9])\/?$/.exec(text)?.[1];
  if (name) return name;
  throw new InvalidArgumentError("Give s3:// and the stack's BucketName, with no path after it.");
}

function sizeWithin(least: number, most: number, rule: string): (text: string) => number {
  return (text) => {
    const bytes = parseByteSize(text);
    if (bytes !== undefined && bytes >= least && bytes <= most) return bytes;
    throw new InvalidArgumentError(`Give a size ${rule}, in bytes or with a unit such as MB or GiB.`);
  };
}

function countUpTo(most: number): (text: string) => number {
  return (text) => {
    if (/^[1-9]\d*$/.test(text) && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from 1 to ${most}.`);
  };
}

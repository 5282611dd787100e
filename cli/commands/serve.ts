import { Command, InvalidArgumentError, Option } from 'commander';
import { parseOrigin } from '../../functions/http/origins.ts';
import { messageOf } from '../../shared/errors.ts';
import { defaultPort } from '../endpoint-option.ts';
import type { ServeOptions } from '../server/serve.ts';
import { type BucketFlags, bucketOptions, bucketSettings } from './bucket-flags.ts';

/** OTLP/gRPC's own port. */
const defaultGrpcPort = 4317;

interface Flags extends Omit<ServeOptions, 'grpc' | 'corsOrigins' | 'bucket'>, BucketFlags {
  readonly grpc: boolean;
  readonly grpcPort?: number;
  readonly corsOrigin?: string[];
}

const moreHelp = `
Environment:
  LAKELET_ADMIN_KEY  the key that requests must carry. With none the server is
                     open, and listens on loopback only.
  LAKELET_JWT_*, LAKELET_REQUESTS_PER_MINUTE
                     tokens and rate limits; see docs/access.md.

Ctrl-C writes out what was accepted, then stops. A second Ctrl-C stops at once,
and the rest is written at the next start.`;

export function serveCommand(): Command {
  const command = new Command('serve')
    .description('take telemetry and answer SQL, with the data in a folder')
    .option('--port <number>', 'the port to listen on, or 0 for a free one', parsePort, defaultPort)
    .option(
      '--grpc-port <number>',
      `the port for OTLP/gRPC, or 0 for a free one (default: ${defaultGrpcPort}, if it is free)`,
      parsePort,
    )
    .addOption(new Option('--no-grpc', 'take no OTLP/gRPC').conflicts('grpcPort'))
    .option(
      '--data-dir <folder>',
      "where the tables and the queue live, or a query node's cache",
      notBlank,
      './lakelet-data',
    )
    .option(
      '--host <address>',
      'the address to listen on; any but loopback needs a key',
      notBlank,
      'localhost',
    )
    .option(
      '--cors-origin <origin>',
      'a site whose pages may send telemetry; may be repeated (default: any with a key, none without)',
      addOrigins,
    )
    .option('--demo', 'feed it the telemetry of a made-up shop')
    .addHelpText('after', moreHelp);
  for (const option of bucketOptions()) command.addOption(option);
  return command.action(async ({ grpc, grpcPort, corsOrigin, ...options }: Flags) => {
    const bucket = bucketSettings(options, command);
    const { serve } = await import('../server/serve.ts');
    await serve({
      ...options,
      bucket,
      corsOrigins: corsOrigin,
      grpc: grpc ? { port: grpcPort ?? defaultGrpcPort, isChosen: grpcPort !== undefined } : undefined,
    });
  });
}

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('A port is a whole number from 0 to 65535.');
}

function addOrigins(list: string, earlier: readonly string[] = []): string[] {
  try {
    return [...earlier, ...list.split(',').map(parseOrigin)];
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

function notBlank(text: string): string {
  if (text.trim()) return text;
  throw new InvalidArgumentError('It is empty.');
}

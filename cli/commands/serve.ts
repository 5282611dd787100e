import { Command, InvalidArgumentError } from 'commander';
import { defaultPort } from '../endpoint-option.ts';
import type { ServeOptions } from '../server/serve.ts';

const moreHelp = `
Environment:
  LAKELET_ADMIN_KEY  the key that requests must carry. With none the server is
                     open, and listens on loopback only.

Ctrl-C writes out what was accepted, then stops. A second Ctrl-C stops at once,
and the rest is written at the next start.`;

export function serveCommand(): Command {
  return new Command('serve')
    .description('take OTLP and answer SQL on one port, with the data in a folder')
    .option('--port <number>', 'the port to listen on, or 0 for a free one', parsePort, defaultPort)
    .option('--data-dir <folder>', 'where the tables and the queue live', notBlank, './lakelet-data')
    .option(
      '--host <address>',
      'the address to listen on; any but loopback needs a key',
      notBlank,
      'localhost',
    )
    .option('--demo', 'feed it the telemetry of a made-up shop')
    .addHelpText('after', moreHelp)
    .action(async (options: ServeOptions) => {
      const { serve } = await import('../server/serve.ts');
      await serve(options);
    });
}

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('A port is a whole number from 0 to 65535.');
}

function notBlank(text: string): string {
  if (text.trim()) return text;
  throw new InvalidArgumentError('It is empty.');
}

#!/usr/bin/env node
import { Command } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import { systemCodeOf } from '../shared/errors.ts';
import { CommandError } from './command-error.ts';
import { costCommand } from './commands/cost.ts';
import { exportCommand } from './commands/export.ts';
import { importCommand } from './commands/import.ts';
import { keysCommand } from './commands/keys.ts';
import { queryCommand } from './commands/query.ts';
import { redriveCommand } from './commands/redrive.ts';
import { serveCommand } from './commands/serve.ts';
import { statusCommand } from './commands/status.ts';
import { tailCommand } from './commands/tail.ts';
import { verifyCommand } from './commands/verify.ts';
import { printable } from './printable.ts';

const program = new Command('lakelet').description(manifest.description).version(manifest.version);

// A command's file only declares its flags, and imports what does the work when it runs.
for (const command of [
  serveCommand(),
  queryCommand(),
  tailCommand(),
  importCommand(),
  exportCommand(),
  keysCommand(),
  statusCommand(),
  redriveCommand(),
  verifyCommand(),
  costCommand(),
]) {
  program.addCommand(command);
}

// A reader may leave early, as `head` does, and a log's disk may fill. Neither should end a server.
process.stderr.on('error', () => {});
process.stdout.on('error', (error) => {
  if (systemCodeOf(error) !== 'EPIPE') fail(`Could not write the output: ${error.message}`);
});

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof CommandError)) throw error;
  fail(error.message);
}

function fail(message: string): void {
  console.error(`error: ${printable(message)}`);
  process.exitCode = 1;
}

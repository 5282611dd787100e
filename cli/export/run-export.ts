import { ApiClient } from '../api-client.ts';
import { CommandError } from '../command-error.ts';
import { RetryingClient } from '../import/retrying-client.ts';
import { counted, Terminal } from '../import/terminal.ts';
import { openOutput } from './output.ts';
import { pagesOf, type Selection } from './pages.ts';

export interface ExportOptions extends Selection {
  readonly endpoint: string;
  readonly output?: string;
}

export async function runExport(options: ExportOptions): Promise<void> {
  const isToFile = options.output !== undefined && options.output !== '-';
  const isToTerminal = !isToFile && process.stdout.isTTY;
  if (isToTerminal && options.format === 'protobuf')
    throw new CommandError('Protobuf is not for a terminal. Name a file with --output.');
  const terminal = new Terminal();
  const client = new RetryingClient(ApiClient.fromOptions(options), (message) => terminal.say(message));
  const output = await openOutput(options.output);
  let rows = 0;
  let isComplete = false;
  try {
    for await (const page of pagesOf(client, options)) {
      if (page.rows > 0 && !(await output.write(page.body))) return;
      rows += page.rows;
      if (!isToTerminal) terminal.progress(page.fraction, `${counted(rows, 'row')}, at ${page.date}`);
    }
    isComplete = true;
  } catch (error) {
    if (!(error instanceof CommandError) || rows === 0) throw error;
    const outcome = isToFile
      ? 'The export was discarded'
      : `The output stops short, after ${counted(rows, 'row')}`;
    throw new CommandError(`${error.message} ${outcome}. Export again.`, { cause: error });
  } finally {
    terminal.clear();
    await output.close(isComplete);
  }
  if (isToFile) terminal.say(`Exported ${counted(rows, 'row')} to ${options.output}.`);
}

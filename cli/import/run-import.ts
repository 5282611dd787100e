import { quote } from '../../shared/errors.ts';
import type { ImportStatus } from '../../shared/export/export-api.ts';
import type { StreamKind } from '../../shared/table/built-in-columns.ts';
import { ApiClient } from '../api-client.ts';
import { CommandError } from '../command-error.ts';
import { checkFile, type Findings } from './check-file.ts';
import { Input } from './input.ts';
import { openSource } from './open-source.ts';
import type { ImportOptions } from './options.ts';
import { ProgressRecords } from './progress-records.ts';
import { RetryingClient } from './retrying-client.ts';
import { sendFile } from './send-file.ts';
import { Remarks } from './source.ts';
import { type Job, type StartingPoint, startingPoint } from './starting-point.ts';
import { Target } from './target.ts';
import { counted, Terminal } from './terminal.ts';

interface Plan extends Findings {
  readonly input: Input;
  readonly job: Job;
  readonly start: StartingPoint | undefined;
}

export async function runImport(files: readonly string[], options: ImportOptions): Promise<void> {
  if (files.length === 0 && process.stdin.isTTY)
    throw new CommandError('Name a file to import, or pipe one in.');
  if (/\p{Cc}|^$/u.test(options.timeField ?? 'none'))
    throw new CommandError('--time-field needs the name of a field.');
  const terminal = new Terminal();
  const inputs: Input[] = [];
  try {
    for (const file of new Set(files.length > 0 ? files : ['-'])) inputs.push(await Input.open(file));
    await (options.dryRun
      ? printEvents(inputs, options, terminal)
      : new Import(options, terminal).run(inputs));
  } finally {
    terminal.clear();
    await Promise.all(inputs.map((input) => input.close()));
  }
}

async function printEvents(
  inputs: readonly Input[],
  options: ImportOptions,
  terminal: Terminal,
): Promise<void> {
  for (const input of inputs) {
    const remarks = new Remarks(input.name, options.skipInvalid ?? false, (message) => terminal.say(message));
    const source = await openSource(input, options, remarks);
    let rows = 0;
    for await (const items of source.read()) {
      rows += items.reduce((sum, item) => sum + item.rows, 0);
      if (source.kind !== 'json') continue;
      // A line break in JSON is never inside a string.
      const lines = items.map(({ bytes }) => `${bytes.toString().replace(/[\r\n]\s*/g, '')}\n`).join('');
      if (await new Promise((resolve) => process.stdout.write(lines, resolve))) return;
    }
    terminal.say(`${input.name}: ${counted(rows, 'row')} (${source.description}). Nothing was sent.`);
  }
}

/** Checks every file, and only then sends them, in order. */
class Import {
  private readonly target: Target;
  private readonly records: ProgressRecords;

  constructor(
    private readonly options: ImportOptions,
    private readonly terminal: Terminal,
  ) {
    const client = new RetryingClient(ApiClient.fromOptions(options), (message) => terminal.say(message));
    this.target = new Target(client, options.stream, options.timeField);
    this.records = new ProgressRecords(options.stream, options.again);
  }

  async run(inputs: readonly Input[]): Promise<void> {
    const { stream } = await this.target.status();
    const timeField = this.timeFieldIn(stream);
    const plans: Plan[] = [];
    let kind = stream?.signal;
    for (const input of inputs) {
      const plan = await this.plan(input, await this.jobOf(input, timeField), stream);
      if (plan.start) kind = this.checkKind(plan.job, kind);
      plans.push(plan);
    }
    if (plans.some((plan) => plan.isDatedByArrival))
      this.terminal.say(
        'Rows are dated by their arrival, now, and not by any time in them. See --time-field.',
      );
    const heads = new Set<string | undefined>();
    for (const plan of plans) {
      // An earlier file of this run that starts alike may be a copy, and has left a record since.
      const head = plan.start?.record.head;
      await this.send(heads.has(head) ? await this.plan(plan.input, plan.job, stream) : plan);
      heads.add(head);
    }
  }

  private timeFieldIn(stream: ImportStatus['stream']): string | undefined {
    const { timeField = stream?.time_partition, dateOrder, timeZone } = this.options;
    if (stream?.time_partition && stream.time_partition !== timeField) {
      const problem = `The stream dates its rows by ${quote(stream.time_partition)}.`;
      throw new CommandError(`${problem} Leave out --time-field, or import into another stream.`);
    }
    if (timeField === undefined && (dateOrder || timeZone))
      throw new CommandError(
        '--date-order and --time-zone say how to read the time field. Give --time-field too.',
      );
    return timeField;
  }

  private async jobOf(input: Input, timeField: string | undefined): Promise<Job> {
    const { options, terminal, records, target } = this;
    input.onProgress = (fraction) => terminal.progress(fraction, `checking ${input.name}`);
    const remarks = new Remarks(input.name, options.skipInvalid ?? false, (message) => terminal.say(message));
    const source = await openSource(input, { ...options, timeField }, remarks);
    if (source.kind !== 'json' && options.timeField)
      throw remarks.refusal(undefined, 'OTLP records have times of their own. Leave out --time-field.');
    const seed = JSON.stringify([source.kind, timeField, options.again]);
    return { path: input.path, source, seed, remarks, records, target, inDoubt: options.inDoubt };
  }

  private async plan(input: Input, job: Job, stream: ImportStatus['stream']): Promise<Plan> {
    const start = await startingPoint(job);
    return { input, job, start, ...(await checkFile(job, start?.record.done?.count ?? 0, stream)) };
  }

  private checkKind({ source, remarks }: Job, kind: StreamKind = source.kind): StreamKind {
    if (source.kind === kind) return kind;
    const taken = kind === 'json' ? 'JSON events' : `OTLP ${kind}`;
    throw remarks.refusal(
      undefined,
      `This is ${source.description}, and the stream takes ${taken}. Give it another --stream.`,
    );
  }

  private async send({ input, job, start, sentRows, newRows }: Plan): Promise<void> {
    const { terminal, target } = this;
    const say = (message: string): void => terminal.say(`${input.name}: ${message}`);
    if (start?.reason) say(start.reason);
    if (job.remarks.skipped > 0)
      say(`Left out what was invalid in ${counted(job.remarks.skipped, 'place')}.`);
    if (!start) return say('There are no rows in it.');
    if (newRows === 0)
      return say(
        `Already imported (${counted(sentRows, 'row')}). To import it again, give --again with a label.`,
      );
    if (sentRows > 0) say(`Going on after the ${counted(sentRows, 'row')} imported before.`);
    let rows = sentRows;
    const total = sentRows + newRows;
    input.onProgress = () => terminal.progress(rows / total, `${counted(rows, 'row')} of ${input.name}`);
    const streamId = await sendFile(job, start, (count) => {
      rows += count;
    }).catch((error: unknown) => {
      if (!(error instanceof CommandError) || rows === 0) throw error;
      const progress = `${counted(rows, 'row')} of the file went in; the same command goes on after them.`;
      throw new CommandError(`${error.message} ${progress}`, { cause: error });
    });
    if ((await target.status()).stream?.id !== streamId)
      throw job.remarks.refusal(
        undefined,
        'The stream was deleted during the import. Run the same command again.',
      );
    say(
      `Imported ${counted(rows - sentRows, 'row')} into ${quote(target.stream)} (${job.source.description}).`,
    );
  }
}

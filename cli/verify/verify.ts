import { messageOf } from '../../shared/errors.ts';
import { checkStreamName } from '../../shared/streams/stream-names.ts';
import { ApiClient } from '../api-client.ts';
import { CommandError } from '../command-error.ts';
import { printable } from '../printable.ts';
import { type Check, checks, type Finding, type Setting } from './checks.ts';
import { ScratchStream } from './scratch-stream.ts';

export interface VerifyOptions {
  readonly endpoint: string;
  readonly stream: string;
  readonly quick?: true;
}

const outcomes = ['passed', 'failed', 'noted', 'not checked'] as const;

/** Prints each finding as it comes. The exit status is 1 if a check failed, or none could start. */
export async function verify(options: VerifyOptions): Promise<void> {
  const client = ApiClient.fromOptions(options);
  const stream = new ScratchStream(client, checkedName(options.stream));
  // The first request finds a wrong endpoint or key, and says so better than an OTLP error would.
  const engine = await stream.chooseEngine();
  console.log(`Checking ${client.endpoint} (engine: ${printable(engine)}) with the stream ${stream.name}\n`);
  const setting = { stream, engine, first: await stream.write(), quick: options.quick ?? false };

  const findings: Finding[] = [];
  for (const check of checks.filter(({ onlyOnAws }) => engine === 'athena' || !onlyOnAws)) {
    const finding = await findingOf(check, setting);
    findings.push(finding);
    console.log(`${finding.outcome.padEnd(13)}${check.title}\n${' '.repeat(13)}${printable(finding.detail)}`);
  }
  const countOf = (wanted: Finding['outcome']): number =>
    findings.filter(({ outcome }) => outcome === wanted).length;
  console.log(`\n${outcomes.map((outcome) => `${countOf(outcome)} ${outcome}`).join(', ')}`);
  if (countOf('failed') > 0) process.exitCode = 1;
}

async function findingOf(check: Check, setting: Setting): Promise<Finding> {
  try {
    return await check.run(setting);
  } catch (error) {
    return { outcome: 'failed', detail: messageOf(error) };
  }
}

/** The name goes into a header and into SQL, so it is checked here and not left to the server. */
function checkedName(name: string): string {
  try {
    checkStreamName(name);
    return name;
  } catch (cause) {
    throw new CommandError(messageOf(cause), { cause });
  }
}

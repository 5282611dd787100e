import { quote } from '../../shared/errors.ts';
import { rfc3339 } from '../../shared/export/json-lines.ts';
import { importLimits } from '../../shared/limits.ts';
import { InvalidRecord, type Item, type Remarks, type Source } from './source.ts';
import type { Text } from './text.ts';
import type { TimeReader } from './times.ts';

const CLOCK = String.raw`\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AP]M\b)?(?: ?(?:Z\b|UTC\b|GMT\b|[+-]\d\d:?\d\d\b)|[+-]\d\d\b)?`;
const layouts = [
  String.raw`\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(?:T|,? )${CLOCK}`,
  String.raw`\d\d?[ /-][A-Z][a-z]{2}[ /-]\d{4}[ :]${CLOCK}`,
  String.raw`[A-Z][a-z]{2} +\d\d?,? \d{4},? ${CLOCK}`,
  String.raw`[A-Z][a-z]{2} +\d\d? ${CLOCK} \d{4}\b`,
  String.raw`(?<=^\[?)1\d{9}(?:\d{3}|\.\d+)?(?!\d)`,
];
const timestamp = new RegExp(String.raw`(?<![\d:])(?:${layouts.join('|')})`);

/** A time further in is more likely part of the message. An access log has its own after an address and a user. */
const MAX_TIME_START = 80;

/**
 * An event for each line that is not blank, with the line as its `message`. With a time `field`, that gets
 * the time near the line's start. A line with none, as in a stack trace, has the time of the line before.
 */
export function lineSource(
  text: Text,
  field: string | undefined,
  times: TimeReader,
  remarks: Remarks,
): Source {
  if (field === 'message')
    throw remarks.refusal(undefined, 'The line itself is "message". Use --time-field time.');
  return {
    kind: 'json',
    description: 'log lines',
    async *read() {
      let time: bigint | undefined;
      let line = 0;

      function itemOf(message: string): Item {
        if (field === undefined) return { bytes: Buffer.from(JSON.stringify({ message })), line, rows: 1 };
        const match = timestamp.exec(message.slice(0, 2 * MAX_TIME_START).replaceAll('\u00a0', ' '));
        if (match && match.index <= MAX_TIME_START) time = times.read(match[0], line).time;
        else if (time === undefined)
          throw new InvalidRecord(`${quote(message)} starts with no date that has a year and a time of day.`);
        else remarks.warn('no time', line, 'This line and others with no time get that of the line before.');
        return {
          bytes: Buffer.from(JSON.stringify({ [field]: rfc3339(time), message })),
          line,
          rows: 1,
          time,
        };
      }

      const itemsOf = (written: string): Item | readonly Item[] => {
        line++;
        return written.trim() === '' ? [] : remarks.attempt(line, () => itemOf(written.replace(/\r$/, '')));
      };
      let rest = '';
      for await (const block of text.blocks()) {
        const lines = block.toString().split(String.fromCharCode(text.lineEnd));
        lines[0] = rest + lines[0];
        rest = lines.pop() ?? '';
        yield lines.flatMap(itemsOf);
        if (rest.length > importLimits.maxRecordBytes) throw remarks.tooLong(line + 1);
      }
      yield [rest].flatMap(itemsOf);
    },
  };
}

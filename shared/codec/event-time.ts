import { parseInstant } from './parse-time.ts';

const months = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const CLOCK = String.raw`(?<clock>\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?)`;
const ZONE = String.raw`(?: ?(?:GMT|UTC?|Z)?(?<offset>[+-]\d\d(?::?\d\d)?)(?: \(?[\w+ -]+\)?|\[[\w/+-]+\])?| ?(?:GMT|UTC?|Z))?`;
const WEEKDAY = '(?:[a-z]{3},? )?';

/** Only layouts that can be read one way. `01/02/2026` and a zone such as `CST` are not among them. */
const layouts = [
  // 2026/04/04 00:41:00, and Go's 2026-04-04 00:41:00 +0200 CEST
  String.raw`(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)(?:[T ]${CLOCK}${ZONE})?`,
  // RFC 2822's Sat, 04 Apr 2026 00:41:00 GMT, and an access log's 04/Apr/2026:00:41:00 +0000
  String.raw`${WEEKDAY}(?<day>\d\d?)[ /-](?<month>[a-z]{3})[ /-](?<year>\d{4})(?:[ :]${CLOCK}${ZONE})?`,
  // JavaScript's Sat Apr 04 2026 00:41:00 GMT+0000
  String.raw`${WEEKDAY}(?<month>[a-z]{3}) +(?<day>\d\d?),? (?<year>\d{4}),?(?: ${CLOCK}${ZONE})?`,
  // C's Sat Apr  4 00:41:00 2026
  String.raw`${WEEKDAY}(?<month>[a-z]{3}) +(?<day>\d\d?) ${CLOCK}${ZONE} (?<year>\d{4})`,
  // ISO 8601's basic 20260404T004100Z
  String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)T(?<clock>\d{6}(?:[.,]\d+)?)${ZONE}`,
].map((layout) => new RegExp(`^${layout}$`, 'i'));

/** Longer than any of them, so that no pattern works through a long text. */
const MAX_LENGTH = 100;

/**
 * An event's time in nanoseconds since the epoch: RFC 3339, the usual layouts of logs, or an epoch number
 * in any unit. No zone means UTC. Undefined for anything else.
 */
export function parseEventTime(value: string | number | bigint): bigint | undefined {
  const text = String(value).trim();
  // A number this small is a date such as 20260404, a spreadsheet's day or a count, sooner than a time before 1973.
  if (text.length > MAX_LENGTH || /^-?\d{1,8}(\.\d*)?$/.test(text)) return undefined;
  return parseInstant(text) ?? parseLayout(text);
}

function parseLayout(text: string): bigint | undefined {
  for (const layout of layouts) {
    const parts = layout.exec(text)?.groups;
    if (!parts) continue;
    const { year, month = '', day = '', clock = '0:00', offset = 'Z' } = parts;
    const monthNumber = /\d/.test(month) ? month : String(months.indexOf(month.toLowerCase()) + 1);
    const time = clock.replace(/^(\d\d)(\d\d)(\d\d)/, '$1:$2:$3').replace(/^\d:/, '0$&');
    return parseInstant(`${year}-${monthNumber.padStart(2, '0')}-${day.padStart(2, '0')}T${time}${offset}`);
  }
  return undefined;
}

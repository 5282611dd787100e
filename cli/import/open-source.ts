import { looksLikeCsv, tableOf } from './csv-layout.ts';
import { csvSource } from './csv-source.ts';
import { headOf, type Input } from './input.ts';
import { jsonObjects } from './json-objects.ts';
import { jsonSource } from './json-source.ts';
import { lineSource } from './line-source.ts';
import type { ReadOptions } from './options.ts';
import { otlpSource, signalOfJson } from './otlp-source.ts';
import { framingOf, protobufRequests } from './protobuf-requests.ts';
import type { Remarks, Source } from './source.ts';
import { type Text, textOf } from './text.ts';
import { TimeReader } from './times.ts';

/** By their first bytes, in hex. */
const otherFormats: readonly (readonly [RegExp, string])[] = [
  [/^504b0304/, 'a zip archive or an Excel workbook. Unpack it, or save it as CSV'],
  [/^d0cf11e0/, 'an Excel workbook. Save it as CSV'],
  [/^5041523115/, 'Parquet. Convert it to JSON lines or CSV'],
  [
    /^(425a683.314159|fd377a585a00|04224d18|1f8b|28b52ffd)/,
    'compressed twice, or not with gzip or zstd. Unpack it',
  ],
  [/^.{514}7573746172(00|20)/, 'a tar archive. Unpack it'],
];

/** Tells a file's format by its content, and where that is in doubt by its name. */
export async function openSource(input: Input, options: ReadOptions, remarks: Remarks): Promise<Source> {
  const { format, timeField } = options;
  const start = await headOf(input.blocks());
  const other = otherFormats.find(([magic]) => magic.test(start.toString('hex', 0, 512)));
  if (other) throw remarks.refusal(undefined, `This is ${other[1]}.`);
  const framing = format === undefined || format === 'otlp' ? framingOf(start) : undefined;
  if (framing) {
    remarks.unit = 'request';
    return otlpSource(() => protobufRequests(input, framing, remarks), options.signal, remarks);
  }
  const text = await textOf(input, start, options.encoding, remarks);
  const times = new TimeReader(options, remarks);
  if (text.isWhole && text.head.trim() === '')
    return { kind: 'json', description: 'empty', async *read() {} };
  const extension = /\.(\w+)(\.gz|\.zstd?)?$/i.exec(input.name)?.[1]?.toLowerCase() ?? '';
  const isJson = format ? format === 'json' : looksLikeJson(text.head) || /^(nd)?jsonl?$/.test(extension);
  if (format === 'otlp' || (!format && isJson && (await startsWithOtlp(text, remarks))))
    return otlpSource(() => jsonObjects(text, remarks), options.signal, remarks);
  if (isJson) return jsonSource(text, timeField, times, remarks);
  if (format !== 'lines') {
    const table = tableOf(text, options);
    const isAsked = format ?? options.delimiter ?? options.columns ?? options.headerLine;
    if (isAsked || /^[ct]sv$/.test(extension) || looksLikeCsv(table, extension === 'log'))
      return csvSource(text, table, options, times, remarks);
  }
  return lineSource(text, timeField, times, remarks);
}

/** JSON lines under a banner or a comment are JSON too, so that the odd line is named. */
function looksLikeJson(head: string): boolean {
  const lines = head.split(/[\r\n]+/, 100).filter((line) => line.trim() !== '');
  const objects = lines.filter((line) => line.startsWith('{"'));
  return /^\s*(\[\s*)?\{\s*["}]|^\s*\[\s*\]\s*$/.test(head) || objects.length > lines.length / 2;
}

async function startsWithOtlp(text: Text, remarks: Remarks): Promise<boolean> {
  for await (const objects of jsonObjects(text, remarks)) {
    const first = objects.find(({ bytes }) => bytes.length > '{}'.length);
    if (first) return signalOfJson(first.bytes) !== undefined;
  }
  return false;
}

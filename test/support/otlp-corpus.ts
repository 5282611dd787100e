import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { ZSTDDecoder } from 'zstddec';

/** The Astronomy Shop capture, which is 465 protobuf requests. */
export const astronomyFile = 'stef/astronomy-oteltraces.zst';
export const astronomySpans = 64_151;

export interface CorpusFile {
  signal: 'logs' | 'traces' | 'metrics';
  encoding: 'protobuf' | 'json';
  /** Each is the body of one export request. */
  requests: Buffer[];
}

/** The folder of recorded telemetry. Throws, with the remedy, when there is none. */
export function corpusFolder(): string {
  const folder = process.env.LAKELET_CORPUS;
  if (folder && existsSync(join(folder, astronomyFile))) return folder;
  throw new Error(
    `${folder ? `${folder} does not hold ${astronomyFile}` : 'LAKELET_CORPUS is not set'}. ` +
      'Recorded telemetry is not part of this repository. Copy benchmarks/testdata/astronomy-oteltraces.zst ' +
      `from https://github.com/splunk/stef to FOLDER/${astronomyFile}, and set LAKELET_CORPUS=FOLDER. ` +
      'docs/benchmarks.md lists the other files.',
  );
}

/** Every OTLP file, as a path inside the corpus. The `prom*` folders hold queries. */
export function corpusFiles(): string[] {
  return readdirSync(corpusFolder(), { recursive: true, encoding: 'utf8' })
    .filter((path) => /\.(pb|jsonl?|zst)$/.test(path) && !path.startsWith('prom'))
    .sort();
}

/** A `.pb` file is one request, `.json` one or an array of them, `.jsonl` one a line, and `.zst` many. */
export async function readCorpusFile(path: string): Promise<CorpusFile> {
  const bytes = readFileSync(join(corpusFolder(), path));
  const extension = extname(path);
  if (extension === '.pb' || extension === '.zst') {
    const signal = (['metrics', 'logs'] as const).find((name) => basename(path).includes(name)) ?? 'traces';
    return { signal, encoding: 'protobuf', requests: extension === '.pb' ? [bytes] : await unframe(bytes) };
  }
  const text = bytes.toString();
  const [, kind] = /"resource(Logs|Spans|Metrics)"/.exec(text) ?? [];
  const signal = kind === 'Logs' ? 'logs' : kind === 'Metrics' ? 'metrics' : 'traces';
  const texts = extension === '.jsonl' ? text.split('\n').filter((line) => line.trim()) : topObjects(text);
  return { signal, encoding: 'json', requests: texts.map((request) => Buffer.from(request)) };
}

export async function astronomyRequests(): Promise<Buffer[]> {
  return (await readCorpusFile(astronomyFile)).requests;
}

/** Inflated, a capture is frames: a 4-byte big-endian length, and then a request. */
async function unframe(compressed: Buffer): Promise<Buffer[]> {
  const decoder = new ZSTDDecoder();
  await decoder.init();
  const { buffer, byteOffset, length } = decoder.decode(compressed);
  const frames = Buffer.from(buffer, byteOffset, length);
  const requests: Buffer[] = [];
  for (let at = 0; at < length; at += 4 + frames.readUInt32BE(at)) {
    requests.push(frames.subarray(at + 4, at + 4 + frames.readUInt32BE(at)));
  }
  return requests;
}

/** The outermost objects, as they are written: parsing and printing them would round long numbers. */
function topObjects(json: string): string[] {
  const objects: string[] = [];
  let depth = 0;
  let start = 0;
  let isInString = false;
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '\\') at++;
    else if (character === '"') isInString = !isInString;
    else if (isInString) continue;
    else if (character === '{' && depth++ === 0) start = at;
    else if (character === '}' && --depth === 0) objects.push(json.slice(start, at + 1));
  }
  return objects;
}

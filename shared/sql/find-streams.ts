import { quote } from '../errors.ts';
import { isStreamName } from '../streams/stream-names.ts';
import type { Stream } from './bind/compilation.ts';
import { once } from './bind/projection.ts';
import type { SqlCatalog } from './compiled-query.ts';
import { type Name, sameName } from './parse/syntax.ts';
import { SqlError, suggestion } from './sql-error.ts';

/** The stream that each name means: the one spelled exactly so or, without quotes, the only one in another case. */
export async function findStreams(names: readonly Name[], catalog: SqlCatalog): Promise<Map<Name, Stream>> {
  const allNames = once(() => catalog.streamNames());
  const open = async (name: string): Promise<Stream | undefined> => {
    const schema = isStreamName(name) ? await catalog.schemaOf(name) : undefined;
    return schema && { name, schema };
  };
  const find = async ({ text, quoted, at }: Name): Promise<Stream> => {
    const exact = await open(text);
    if (exact) return exact;
    const candidates = await allNames();
    const [only, ...others] = candidates.filter((candidate) => !quoted && sameName(candidate, text));
    const stream = only !== undefined && others.length === 0 ? await open(only) : undefined;
    if (stream) return stream;
    throw new SqlError(`Unknown stream ${quote(text)}.${suggestion(text, candidates)}`, at, 'unknown_stream');
  };

  const bySpelling = new Map<string, Stream>();
  const streams = new Map<Name, Stream>();
  for (const name of names) {
    const spelling = name.quoted ? `"${name.text}"` : name.text;
    const stream = bySpelling.get(spelling) ?? (await find(name));
    bySpelling.set(spelling, stream);
    streams.set(name, stream);
  }
  return streams;
}

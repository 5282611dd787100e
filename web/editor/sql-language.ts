import {
  type Completion,
  type CompletionContext,
  type CompletionResult,
  insertCompletionText,
} from '@codemirror/autocomplete';
import { SQLDialect } from '@codemirror/lang-sql';
import type { Extension } from '@codemirror/state';
import { fetchLookup } from './lookup.ts';
import { columnsOf, quoted, type Spot, type StreamSchema, spotAt, sqlName, streamsIn } from './sql-names.ts';
import { functionNames, keywords, reservedWords, typeNames } from './sql-words.ts';

/** Before a query has its FROM, the columns of these are offered. */
const usualStreams = ['logs', 'traces', 'metrics'];

const { language } = SQLDialect.define({
  keywords: keywords.join(' '),
  types: typeNames.join(' '),
  builtin: functionNames.filter((name) => ![...keywords, ...typeNames].includes(name)).join(' '),
  identifierQuotes: '"',
});

const vocabulary: readonly Completion[] = [
  ...keywords.map((word) => ({ label: word.toUpperCase(), boost: reservedWords.includes(word) ? 1 : -1 })),
  ...typeNames.map((label) => ({ label, detail: 'type', boost: -2 })),
  ...functionNames.map((label) => ({ label, detail: 'function' })),
];

export const sqlLanguage: Extension = [language, language.data.of({ autocomplete: complete })];

export const schemaPath = (stream: string): string =>
  `/api/v1/logstream/${encodeURIComponent(stream)}/schema`;

async function complete({ state, pos, explicit }: CompletionContext): Promise<CompletionResult | null> {
  const sql = state.doc.toString();
  const spot = spotAt(sql, pos);
  if (!spot || (spot.from === pos && spot.wants === 'anything' && !explicit)) return null;
  const streams = ((await fetchLookup<{ name: string }[]>('/api/v1/logstream')) ?? []).map(
    ({ name }) => name,
  );
  const options =
    spot.wants === 'stream'
      ? streams.map((name) => nameOption(name, sqlName(name), 'stream', spot))
      : await columnOptions(sql, streams, spot);
  return {
    from: spot.from,
    options: spot.wants === 'anything' ? [...options, ...vocabulary] : options,
    validFor: spot.isQuoted ? /^[^"]*$/ : /^\w*$/,
  };
}

async function columnOptions(sql: string, streams: readonly string[], spot: Spot): Promise<Completion[]> {
  const named = streamsIn(sql, streams);
  const read = named.length > 0 ? named : streams.filter((name) => usualStreams.includes(name));
  const schemas = await Promise.all(read.map((name) => fetchLookup<StreamSchema>(schemaPath(name))));
  const options = schemas
    .flatMap((schema) => (schema ? columnsOf(schema) : []))
    .flatMap(({ name, type, key }) => [
      nameOption(name, sqlName(name), type, spot),
      ...(key === undefined ? [] : [nameOption(key, quoted(key), type, spot)]),
    ]);
  return [...new Map(options.map((option) => [option.label, option])).values()];
}

function nameOption(label: string, text: string, detail: string, { isQuoted }: Spot): Completion {
  if (!isQuoted) return { label, detail, apply: text };
  return {
    label,
    detail,
    apply(view, _option, from, to) {
      // The editor has closed the quote that the user opened.
      const end = view.state.sliceDoc(to, to + 1) === '"' ? to + 1 : to;
      view.dispatch(insertCompletionText(view.state, quoted(label), from - 1, end));
    },
  };
}

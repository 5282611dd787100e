import { compareText } from '../promql/labels.ts';
import { parseNumber } from '../promql/literals.ts';
import type { Entry } from './entry.ts';
import { jsonParser } from './json-parsers.ts';
import { categoriesOf } from './streams-json.ts';
import { logfmtParser } from './text-parsers.ts';
import { durationSeconds, sizeBytes } from './units.ts';

export interface DetectedField {
  readonly label: string;
  readonly type: string;
  readonly values: ReadonlySet<string>;
  /** The parsers that find it. Structured metadata needs none. */
  readonly parsers: ReadonlySet<string>;
}

const logfmt = logfmtParser({});

/** From the narrowest. */
const types: readonly [name: string, fits: (text: string) => boolean][] = [
  ['int', (text) => /^[+-]?\d+$/.test(text)],
  ['float', (text) => parseNumber(text) !== undefined],
  ['boolean', (text) => text === 'true' || text === 'false'],
  ['duration', (text) => durationSeconds(text) !== undefined],
  ['bytes', (text) => sizeBytes(text) !== undefined],
];

/** The structured metadata of some entries, and what `json` or `logfmt` finds in their lines. */
export function detectFields(entries: readonly Entry[]): DetectedField[] {
  const fields = new Map<string, { values: Set<string>; parsers: Set<string> }>();
  const add = (name: string, value: string, parser?: string): void => {
    if (name.startsWith('__error') || value === '') return;
    const field = fields.get(name) ?? { values: new Set(), parsers: new Set() };
    field.values.add(value);
    if (parser) field.parsers.add(parser);
    fields.set(name, field);
  };
  for (const entry of entries) {
    const isJson = entry.line.trimStart().startsWith('{');
    (isJson ? jsonParser : logfmt).apply(entry);
    const { structuredMetadata, parsed } = categoriesOf(entry);
    for (const [name, value] of structuredMetadata) add(name, value);
    for (const [name, value] of parsed) add(name, value, isJson ? 'json' : 'logfmt');
  }
  return [...fields]
    .sort(([a], [b]) => compareText(a, b))
    .map(([label, field]) => {
      const type = types.find(([, fits]) => [...field.values].every(fits))?.[0] ?? 'string';
      return { label, type, ...field };
    });
}

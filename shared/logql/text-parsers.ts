import { quote } from '../errors.ts';
import { invalidQuery } from '../promql/errors.ts';
import { compileRegexp } from '../promql/matchers.ts';
import { extract, fail, labelName } from './entry.ts';
import { type Extraction, extractedNames } from './json-parsers.ts';
import { capture, parseLinePattern } from './line-pattern.ts';
import type { Change } from './stage.ts';

export interface LogfmtOptions {
  /** Stop at the first malformed pair, with an error, instead of passing over it. */
  readonly isStrict?: boolean;
  readonly keepsEmpty?: boolean;
  /** With none, every key is taken. */
  readonly extractions?: readonly Extraction[];
}

/** A key with a quoted value, a bare value or none, and else whatever stands in its place. */
const PAIR = /([^\s="]+)(?:=(?:("[^"\\]*(?:\\.[^"\\]*)*")|([^\s="]*)))?(?!\S)|\S+/gs;

export function logfmtParser({ isStrict, keepsEmpty, extractions = [] }: LogfmtOptions): Change {
  return {
    reads: { line: true },
    writes: { labels: extractions.length > 0 ? extractedNames(extractions) : 'all' },
    isParser: true,
    apply(entry) {
      for (const [text, key, quoted, bare = ''] of entry.line.matchAll(PAIR)) {
        const value = quoted === undefined ? bare : unquoted(quoted);
        if (key === undefined || value === undefined) {
          if (!isStrict) continue;
          fail(entry, 'LogfmtParserErr', `${quote(text)} is not a key and a value.`);
          break;
        }
        if (extractions.length === 0 && (value !== '' || keepsEmpty)) extract(entry, labelName(key), value);
        for (const [name, source] of extractions)
          if (source === key || source === labelName(key)) extract(entry, name, value);
      }
      for (const [name] of extractions) if (!entry.labels.has(name)) extract(entry, name, '');
    },
  };
}

function unquoted(quoted: string): string | undefined {
  if (!quoted.includes('\\')) return quoted.slice(1, -1);
  try {
    return JSON.parse(quoted);
  } catch {
    return undefined;
  }
}

/** The named groups of the first match. */
export function regexpParser(pattern: string): Change {
  const regexp = compileRegexp(pattern);
  const groups = Object.keys(regexp.namedGroups()).map((group): Extraction => [labelName(group), group]);
  if (groups.length === 0)
    throw invalidQuery(`regexp ${quote(pattern)} needs a named group, such as (?P<name>\\w+).`);
  return {
    reads: { line: true },
    writes: { labels: extractedNames(groups) },
    isParser: true,
    apply(entry) {
      const match = regexp.matcher(entry.line);
      if (match.find()) for (const [name, group] of groups) extract(entry, name, match.group(group) ?? '');
    },
  };
}

export function patternParser(text: string): Change {
  const pattern = parseLinePattern(text);
  const names = pattern.captures.filter((name) => name !== '_');
  if (names.length === 0 || new Set(names).size < names.length)
    throw invalidQuery(
      `pattern ${quote(text)} needs a named capture, such as <name>, and each name only once.`,
    );
  return {
    reads: { line: true },
    writes: { labels: extractedNames(names.map((name) => [name, name])) },
    isParser: true,
    apply(entry) {
      for (const [index, value] of capture(pattern, entry.line).entries()) {
        const name = pattern.captures[index] ?? '_';
        if (name !== '_') extract(entry, name, value);
      }
    },
  };
}

import { compileMatcher } from '../promql/matchers.ts';
import type { Matcher } from '../promql/syntax.ts';
import { type Entry, ERROR, ERROR_DETAILS, fail } from './entry.ts';
import { type Change, unionOf } from './stage.ts';
import { compileTemplate, type Template } from './template.ts';
import { TemplateError } from './template-values.ts';

function render(template: Template, entry: Entry): string | undefined {
  try {
    return template.render(entry);
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    fail(entry, 'TemplateFormatErr', error.message);
    return undefined;
  }
}

export function lineFormat(source: string): Change {
  const template = compileTemplate(source);
  return {
    reads: template.reads,
    writes: { line: true, labels: [ERROR, ERROR_DETAILS] },
    apply(entry) {
      entry.line = render(template, entry) ?? entry.line;
    },
  };
}

/** `name=source` renames a label, and `name="source"` sets it from a template. */
export interface LabelFormat {
  readonly name: string;
  readonly source: string;
  readonly isRename: boolean;
}

/** Every template sees the labels as they were before the stage. */
export function labelFormat(formats: readonly LabelFormat[]): Change {
  const templates = formats.map(({ source, isRename }) => (isRename ? undefined : compileTemplate(source)));
  const renamed = formats.filter(({ isRename }) => isRename).map(({ source }) => source);
  return {
    reads: unionOf({ labels: renamed }, ...templates.map((template) => template?.reads ?? {})),
    writes: { labels: [...renamed, ...formats.map(({ name }) => name), ERROR, ERROR_DETAILS] },
    apply(entry) {
      const values = formats.map(({ source }, index) => {
        const template = templates[index];
        return template ? render(template, entry) : entry.labels.get(source);
      });
      for (const name of renamed) entry.labels.delete(name);
      for (const [index, { name }] of formats.entries()) {
        const value = values[index];
        if (value === '') entry.labels.delete(name);
        else if (value !== undefined) entry.labels.set(name, value);
      }
    },
  };
}

/** `drop` and `keep`. A bare name stands for any value. `keep` leaves errors, so that they are not lost unseen. */
export function labelChoice(isKeep: boolean, choices: readonly (string | Matcher)[]): Change {
  const tests = choices.map((choice) =>
    typeof choice === 'string' ? { name: choice } : { name: choice.name, matches: compileMatcher(choice) },
  );
  return {
    reads: {},
    writes: { labels: isKeep ? 'all' : tests.map(({ name }) => name) },
    apply({ labels }) {
      for (const [name, value] of labels) {
        const isChosen = tests.some((test) => test.name === name && (test.matches?.(value) ?? true));
        if (isKeep ? !isChosen && name !== ERROR && name !== ERROR_DETAILS : isChosen) labels.delete(name);
      }
      if (!labels.has(ERROR)) labels.delete(ERROR_DETAILS);
    },
  };
}

const ESCAPE = '\x1b';
const CONTROL_SEQUENCE = new RegExp(`(?:${ESCAPE}\\[|\x9b)[0-?]*[ -/]*[@-~]`, 'g');

export const decolorize: Change = {
  reads: { line: true },
  writes: { line: true },
  apply(entry) {
    entry.line = entry.line.replace(CONTROL_SEQUENCE, '');
  },
};

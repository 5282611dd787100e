import type { CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import { LRLanguage } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import { parser } from '@grafana/lezer-logql';
import { styleTags, tags } from '@lezer/highlight';
import { fetchData, type Scope } from './lookup.ts';

const highlights = styleTags({
  String: tags.string,
  'Number Duration Bytes': tags.number,
  LineComment: tags.comment,
  'Matcher/Identifier Labels/Identifier': tags.labelName,
  'RangeOp/... ConvOp/...': tags.function(tags.variableName),
  'VectorOp/... By Without And Or Unless Offset On Ignoring': tags.keyword,
  'Json Logfmt Unpack Pattern Regexp Unwrap LabelFormat LineFormat Drop Keep Decolorize': tags.keyword,
});

const language = LRLanguage.define({
  parser: parser.configure({ props: [highlights] }),
  languageData: { closeBrackets: { brackets: ['(', '[', '{', '"', '`'] }, commentTokens: { line: '#' } },
});

/** It completes the labels of a selector, and their values. */
export function logqlLanguage(scope: () => Scope): Extension {
  async function complete(context: CompletionContext): Promise<CompletionResult | null> {
    const selector = context.matchBefore(/\{[^{}]*/)?.text ?? '';
    const [, label, value] = /(\w+)\s*(?:=|!=)\s*"([^"]*)$/.exec(selector) ?? [];
    const typed = value ?? /[{,]\s*(\w*)$/.exec(selector)?.[1];
    if (typed === undefined) return null;
    const found = await fetchData<string[]>(
      `/loki/api/v1/${label ? `label/${label}/values` : 'labels'}`,
      scope(),
    );
    const options = (found ?? []).map((text) => ({ label: text, apply: JSON.stringify(text).slice(1, -1) }));
    return { from: context.pos - typed.length, options };
  }
  return [language, language.data.of({ autocomplete: complete })];
}

import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import { EditorView } from '@codemirror/view';
import { tags } from '@lezer/highlight';

const color = (name: string): string => `var(--color-${name})`;

const highlights = HighlightStyle.define([
  { tag: [tags.keyword, tags.logicOperator, tags.typeName], color: color('accent') },
  {
    tag: [tags.function(tags.variableName), tags.standard(tags.name)],
    color: color('ink'),
    fontWeight: '600',
  },
  { tag: tags.string, color: color('ok') },
  // A quoted name in SQL.
  { tag: tags.special(tags.string), color: color('ink') },
  { tag: [tags.number, tags.bool, tags.null], color: color('warn') },
  { tag: [tags.labelName, tags.operator, tags.punctuation], color: color('soft') },
  { tag: tags.comment, color: color('faint'), fontStyle: 'italic' },
]);

const looks = EditorView.theme({
  '&': { flex: '1', minWidth: '0', maxHeight: 'inherit', fontSize: '12.5px' },
  '&.cm-focused': { outline: 'none' },
  '.cm-scroller': { fontFamily: 'var(--font-mono)', fontVariantLigatures: 'none', lineHeight: '20px' },
  '.cm-content': { padding: '6px 0', caretColor: color('ink') },
  '.cm-line': { padding: '0 10px' },
  '.cm-placeholder': { color: color('faint') },
  '.cm-gutters': { background: 'none', border: 'none', color: color('faint'), paddingLeft: '4px' },
  '&.cm-focused .cm-matchingBracket, .cm-snippetField': { backgroundColor: color('accent-wash') },
  '.cm-lintRange': {
    background: 'none',
    textDecoration: `underline wavy ${color('danger')}`,
    textUnderlineOffset: '3px',
  },
  '.cm-lintPoint:after': { borderBottomColor: color('danger') },
  '.cm-diagnostic': { padding: '4px 8px', border: 'none', maxWidth: '32rem' },
  '.cm-tooltip': {
    backgroundColor: color('raised'),
    border: `1px solid ${color('line')}`,
    borderRadius: '6px',
    boxShadow: 'var(--shadow-float)',
  },
  '.cm-tooltip.cm-tooltip-autocomplete > ul': {
    fontFamily: 'var(--font-mono)',
    maxHeight: '15rem',
    padding: '4px',
    '& > li': {
      display: 'flex',
      alignItems: 'center',
      height: '24px',
      padding: '0 6px',
      borderRadius: '4px',
    },
    '& > li[aria-selected]': { background: color('accent-wash'), color: color('ink') },
  },
  '.cm-completionLabel': { flex: '1', overflow: 'hidden', textOverflow: 'ellipsis' },
  '.cm-completionMatchedText': { color: color('accent'), fontWeight: '600', textDecoration: 'none' },
  '.cm-completionDetail': { color: color('faint'), font: '11px var(--font-sans)', marginLeft: '16px' },
  '.cm-tooltip.cm-completionInfo': { color: color('soft'), padding: '6px 10px', maxWidth: '18rem' },
});

export const editorTheme: Extension = [
  // Without it, the content security policy refuses the editor's style sheet.
  EditorView.cspNonce.of(document.querySelector<HTMLMetaElement>('meta[name=style-nonce]')?.content ?? ''),
  looks,
  syntaxHighlighting(highlights),
];

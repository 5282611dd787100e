import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
} from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap, insertNewlineAndIndent } from '@codemirror/commands';
import { bracketMatching } from '@codemirror/language';
import { setDiagnostics } from '@codemirror/lint';
import { Compartment, type Extension } from '@codemirror/state';
import { EditorView, keymap, lineNumbers, placeholder } from '@codemirror/view';
import clsx from 'clsx';
import { type ReactNode, type Ref, useEffect, useImperativeHandle, useLayoutEffect, useRef } from 'react';
import { problemIn } from './problem.ts';
import { editorTheme } from './theme.ts';

export interface EditorHandle {
  /** In place of the selection. */
  insert(text: string): void;
  /** Puts the cursor on the stretch that `error` is about. */
  showError(): void;
}

export interface QueryEditorProps {
  readonly label: string;
  readonly value: string;
  /** Highlighting and completion. Memoise it. */
  readonly language: Extension;
  readonly hint: string;
  /** The server's refusal of `value`, which is underlined if it names a place. */
  readonly error?: string;
  /** For one expression: no line numbers, Enter runs it, and Shift-Enter starts a line. */
  readonly isBrief?: boolean;
  readonly className?: string;
  readonly ref?: Ref<EditorHandle>;
  onChange(value: string): void;
  onRun(value: string): void;
}

export const runKeys = /Mac|iPhone|iPad/.test(navigator.userAgent) ? '⌘ Enter' : 'Ctrl Enter';

const variable = new Compartment();

/** Left to itself, Chromium gives text typed over a coloured selection a style attribute, which the policy refuses. */
const typingOverSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    const { state } = view;
    const { from, to, empty } = state.selection.main;
    if (inputType !== 'insertText' || data === null || empty) return false;
    const typed = state.update(state.replaceSelection(data), {
      userEvent: 'input.type',
      scrollIntoView: true,
    });
    const isTaken = state
      .facet(EditorView.inputHandler)
      .some((handle) => handle(view, from, to, data, () => typed));
    if (!isTaken) view.dispatch(typed);
    return true;
  },
});

/** Tab takes a completion, and otherwise leaves the editor, so that it is no trap for the keyboard. */
export function QueryEditor(props: QueryEditorProps): ReactNode {
  const { label, value, language, hint, error, isBrief, className, ref } = props;
  const holder = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(undefined);
  const latest = useRef(props);
  latest.current = props;

  useLayoutEffect(() => {
    const run = ({ state }: EditorView): boolean => {
      latest.current.onRun(state.doc.toString());
      return true;
    };
    const editor = new EditorView({
      parent: holder.current ?? undefined,
      doc: latest.current.value,
      extensions: [
        editorTheme,
        variable.of([]),
        typingOverSelection,
        history(),
        bracketMatching(),
        closeBrackets(),
        autocompletion({ icons: false }),
        EditorView.lineWrapping,
        keymap.of([
          { key: 'Mod-Enter', run },
          { key: 'Enter', run: (self) => latest.current.isBrief === true && run(self) },
          { key: 'Shift-Enter', run: insertNewlineAndIndent },
          { key: 'Tab', run: acceptCompletion },
          ...closeBracketsKeymap,
          ...defaultKeymap,
          ...historyKeymap,
        ]),
        EditorView.updateListener.of(({ docChanged, state }) => {
          if (docChanged) latest.current.onChange(state.doc.toString());
        }),
      ],
    });
    view.current = editor;
    return () => editor.destroy();
  }, []);

  useLayoutEffect(() => {
    const attributes = EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' });
    const parts = [language, attributes, placeholder(hint), isBrief ? [] : lineNumbers()];
    view.current?.dispatch({ effects: variable.reconfigure(parts) });
  }, [language, label, hint, isBrief]);

  useLayoutEffect(() => {
    const state = view.current?.state;
    if (!state || state.doc.eq(state.toText(value))) return;
    const insert = state.toText(value);
    view.current?.dispatch({
      changes: { from: 0, to: state.doc.length, insert },
      selection: { anchor: insert.length },
    });
  }, [value]);

  useEffect(() => {
    const editor = view.current;
    const problem = editor && error && problemIn(editor.state.doc.toString(), error);
    if (!problem) return undefined;
    editor.dispatch(setDiagnostics(editor.state, [{ ...problem, severity: 'error' }]));
    return () => editor.dispatch(setDiagnostics(editor.state, []));
  }, [error]);

  useImperativeHandle(ref, () => ({
    insert(text) {
      view.current?.dispatch(view.current.state.replaceSelection(text));
      view.current?.focus();
    },
    showError() {
      const problem = problemIn(view.current?.state.doc.toString() ?? '', error ?? '');
      if (problem)
        view.current?.dispatch({
          selection: { anchor: problem.from, head: problem.to },
          scrollIntoView: true,
        });
      view.current?.focus();
    },
  }));

  return (
    <div
      ref={holder}
      className={clsx(
        'flex min-w-0 rounded-md border border-edge bg-surface focus-within:border-accent focus-within:ring-1 focus-within:ring-accent',
        className,
      )}
    />
  );
}

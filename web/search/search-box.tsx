import { Search, X } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useEffect, useId, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import { IconButton } from '../components/button.tsx';
import { slotAt } from './completion.ts';
import type { Signal } from './use-fields.ts';
import { type Suggestion, useSuggestions } from './use-suggestions.ts';

export interface SearchBoxProps {
  readonly signal: Signal;
  /** Empty for the signal's own. */
  readonly stream: string;
  /** The search in force. What is typed takes effect on Enter. */
  readonly value: string;
  readonly label: string;
  readonly placeholder?: string;
  /** A selector for what Escape moves the focus to. */
  readonly results?: string;
  onSubmit(q: string): void;
}

const syntax = ['"a phrase"', 'key:value', 'key:web-*', 'key>=500', '-without', 'a OR b'];

/** Completes fields and their values. `/` moves the focus here from anywhere on the page. */
export function SearchBox({
  signal,
  stream,
  value,
  label,
  placeholder,
  results,
  onSubmit,
}: SearchBoxProps): ReactNode {
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  const [draft, setDraft] = useState({ of: value, text: value });
  if (draft.of !== value) setDraft({ of: value, text: value });
  const { text } = draft;
  /** Undefined while the suggestions are closed. */
  const [caret, setCaret] = useState<number>();
  const [chosen, setChosen] = useState<string>();
  const slot = caret === undefined ? undefined : slotAt(text, caret);
  const suggestions = useSuggestions(signal, stream, slot);
  const active = suggestions.findIndex((suggestion) => suggestion.label === chosen);
  const isOpen = suggestions.length > 0;

  useEffect(() => {
    const onKey = (event: globalThis.KeyboardEvent): void => {
      const isTyping = (event.target as Element).closest(
        'input, textarea, select, [contenteditable], dialog',
      );
      if (event.key !== '/' || isTyping || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      input.current?.focus();
    };
    document.addEventListener('keydown', onKey);
    return () => document.removeEventListener('keydown', onKey);
  }, []);

  const change = (next: string, at: number | undefined): void => {
    setDraft({ of: value, text: next });
    setCaret(at);
    setChosen(undefined);
  };
  const submit = (q: string): void => {
    change(q, undefined);
    onSubmit(q);
  };
  const accept = (suggestion: Suggestion): void => {
    const edit = suggestion.edit(text);
    // After a field come its values. After a value, Enter should search.
    flushSync(() => change(edit.text, slot?.field === undefined ? edit.caret : undefined));
    input.current?.setSelectionRange(edit.caret, edit.caret);
  };
  const onKeyDown = (event: KeyboardEvent<HTMLInputElement>): void => {
    const { key } = event;
    const suggestion = suggestions[active];
    if (event.nativeEvent.isComposing) return;
    if (key === 'ArrowDown' && !isOpen) setCaret(event.currentTarget.selectionStart ?? 0);
    else if (key === 'ArrowDown') setChosen(suggestions[active + 1]?.label);
    else if (key === 'ArrowUp' && isOpen)
      setChosen((active < 0 ? suggestions.at(-1) : suggestions[active - 1])?.label);
    else if ((key === 'Enter' || key === 'Tab') && suggestion) accept(suggestion);
    else if (key === 'Enter') submit(text.trim());
    else if (key === 'Escape' && isOpen) change(text, undefined);
    else if (key === 'Escape' && results) document.querySelector<HTMLElement>(results)?.focus();
    else return;
    event.preventDefault();
  };

  return (
    <search className="relative min-w-56 flex-1">
      <Search size={14} className="pointer-events-none absolute top-1.75 left-2 text-faint" />
      <input
        ref={input}
        role="combobox"
        aria-label={label}
        aria-autocomplete="list"
        aria-expanded={isOpen}
        aria-controls={isOpen ? id : undefined}
        aria-activedescendant={active < 0 ? undefined : `${id}-${active}`}
        autoComplete="off"
        spellCheck={false}
        placeholder={placeholder}
        value={text}
        onChange={({ target }) => change(target.value, target.selectionStart ?? undefined)}
        onClick={({ currentTarget }) => change(text, currentTarget.selectionStart ?? undefined)}
        onSelect={({ currentTarget }) =>
          caret !== undefined && setCaret(currentTarget.selectionStart ?? undefined)
        }
        onBlur={() => change(text, undefined)}
        onKeyDown={onKeyDown}
        className="block h-7 w-full rounded-md border border-edge bg-surface pr-16 pl-7 font-mono text-sm placeholder:font-sans"
      />
      <div className="pointer-events-none absolute inset-y-0 right-0 flex items-center">
        {text.trim() !== value.trim() && <Key>Enter</Key>}
        {text || value ? (
          <IconButton
            icon={X}
            label="Clear the search"
            className="pointer-events-auto"
            onClick={() => submit('')}
          />
        ) : (
          <Key>/</Key>
        )}
      </div>
      {isOpen && <Suggestions id={id} suggestions={suggestions} active={active} onAccept={accept} />}
    </search>
  );
}

function Key({ children }: { children: string }): ReactNode {
  return <kbd className="rounded bg-wash px-1.5 font-sans text-faint text-xs last:mr-1.5">{children}</kbd>;
}

function Suggestions(props: {
  id: string;
  suggestions: readonly Suggestion[];
  active: number;
  onAccept(suggestion: Suggestion): void;
}): ReactNode {
  const { id, suggestions, active, onAccept } = props;
  useEffect(() => {
    document.getElementById(`${id}-${active}`)?.scrollIntoView({ block: 'nearest' });
  }, [id, active]);
  return (
    <div className="absolute top-8 left-0 z-30 w-lg max-w-full overflow-clip rounded-lg border bg-raised shadow-float">
      <div
        id={id}
        role="listbox"
        aria-label="Suggestions"
        tabIndex={-1}
        className="max-h-72 overflow-y-auto p-1"
        // The focus stays in the box.
        onMouseDown={(event) => event.preventDefault()}
      >
        {suggestions.map((suggestion, index) => (
          <button
            key={suggestion.label}
            id={`${id}-${index}`}
            type="button"
            role="option"
            tabIndex={-1}
            aria-selected={index === active}
            onClick={() => onAccept(suggestion)}
            className="flex h-6.5 w-full items-center justify-between gap-4 rounded px-2 text-sm hover:bg-wash aria-selected:bg-accent-wash"
          >
            <span className="truncate font-mono">{suggestion.label || '""'}</span>
            <span className="shrink-0 text-faint tabular-nums">{suggestion.note}</span>
          </button>
        ))}
      </div>
      <p className="flex flex-wrap gap-x-3 border-t px-3 py-1.5 text-faint text-xs">
        {syntax.map((example) => (
          <code key={example}>{example}</code>
        ))}
      </p>
    </div>
  );
}

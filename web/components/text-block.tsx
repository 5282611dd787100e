import { type ReactNode, useMemo, useState } from 'react';
import { plural } from '../format/numbers.ts';
import { readableLines } from '../search/readable-text.ts';
import { CopyButton } from './button.tsx';

const FIRST_LINES = 16;
const tokenClasses = { key: 'text-soft', literal: 'text-accent', frame: 'text-soft' } as const;

/** Text of any length, such as a stack trace or JSON. `decorate` may mark parts of it. */
export function TextBlock(props: { text: string; decorate?(text: string): ReactNode }): ReactNode {
  const { text, decorate = (plain) => plain } = props;
  const lines = useMemo(() => readableLines(text), [text]);
  const [isWhole, setWhole] = useState(false);
  const isCut = !isWhole && lines.length > FIRST_LINES + 2;
  return (
    <div className="group/block relative rounded-md border bg-canvas px-2.5 py-1.5 text-sm">
      <pre className="wrap-anywhere whitespace-pre-wrap font-mono">
        {(isCut ? lines.slice(0, FIRST_LINES) : lines).map(({ number, tokens }) => (
          <span
            key={number}
            className={lines.length > 1 ? 'block min-h-4.5 pl-[6ch] -indent-[6ch]' : undefined}
          >
            {tokens.map((token) => (
              <span key={token.place} className={token.kind && tokenClasses[token.kind]}>
                {decorate(token.text)}
              </span>
            ))}
          </span>
        ))}
      </pre>
      {isCut && (
        <button type="button" className="link h-6" onClick={() => setWhole(true)}>
          Show {plural(lines.length - FIRST_LINES, 'more line')}
        </button>
      )}
      <div className="absolute top-px right-px rounded-md bg-canvas opacity-0 focus-within:opacity-100 group-hover/block:opacity-100">
        <CopyButton text={text} />
      </div>
    </div>
  );
}

import { type ReactNode, useState } from 'react';
import type { Language } from '../../shared/saved/vocabulary.ts';
import { Input, Segmented } from '../components/form.tsx';
import { setUrlParams, useUrlChoice, useUrlParam } from '../state/url.ts';
import { SavedList } from './saved-list.tsx';

export interface BrowserProps {
  readonly language: Language;
  /** Of the list that is shown in place of the saved queries. */
  readonly title: string;
  /** `filter` is in lower case. */
  children(filter: string): ReactNode;
}

/** The column beside an editor: what there is to query, or the saved queries. */
export function Browser({ language, title, children }: BrowserProps): ReactNode {
  const [side] = useUrlChoice('side', ['browse', 'saved']);
  const [found] = useUrlParam('find');
  // The URL follows a moment later than a key press, which would move the cursor.
  const [typed, setTyped] = useState<string>();
  const filter = found.trim().toLowerCase();
  return (
    <aside aria-label={`${title} and saved queries`} className="flex w-52 shrink-0 flex-col border-r xl:w-80">
      <div className="flex flex-wrap gap-2 p-2">
        <Segmented
          label="List"
          value={side}
          choices={[
            { value: 'browse', label: title },
            { value: 'saved', label: 'Saved' },
          ]}
          onChange={(next) => setUrlParams({ side: next === 'saved' ? next : null, find: null })}
        />
        <Input
          type="search"
          aria-label="Filter the list"
          placeholder="Filter"
          className="w-24 flex-1"
          value={typed ?? found}
          onBlur={() => setTyped(undefined)}
          onChange={({ target }) => {
            setTyped(target.value);
            setUrlParams({ find: target.value }, { replace: true });
          }}
        />
      </div>
      <div className="flex min-h-0 flex-1 flex-col overflow-y-auto px-1.5 pb-2">
        {side === 'saved' ? <SavedList {...{ language, filter }} /> : children(filter)}
      </div>
    </aside>
  );
}

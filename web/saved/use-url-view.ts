import { useState } from 'react';
import type { View } from '../../shared/saved/saved-schemas.ts';
import { type Display, type Language, units } from '../../shared/saved/vocabulary.ts';
import { useUrlChoice, useUrlParams } from '../state/url.ts';

export interface UrlView {
  /** As it was last run or linked to. */
  readonly view: View;
  /** The text in the editor. It starts again from the URL's whenever that changes. */
  readonly draft: string;
  setDraft(text: string): void;
}

/** The first of `displays` is the default. */
export function useUrlView(language: Language, displays: readonly [Display, ...Display[]]): UrlView {
  const params = useUrlParams();
  const query = (params.get('q') ?? '').replace(/\r\n?/g, '\n');
  const stream = (language !== 'sql' && params.get('stream')) || null;
  const [display] = useUrlChoice('display', displays);
  const [unit] = useUrlChoice('unit', units);
  const [edited, setEdited] = useState({ query, draft: query });
  if (edited.query !== query) setEdited({ query, draft: query });
  return {
    view: { language, query, stream, display, unit },
    draft: edited.query === query ? edited.draft : query,
    setDraft: (draft) => setEdited({ query, draft }),
  };
}

import type { UseQueryResult } from '@tanstack/react-query';
import { Bookmark, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import type { SavedQuery } from '../../shared/saved/saved-schemas.ts';
import type { Language } from '../../shared/saved/vocabulary.ts';
import { useApi } from '../api/queries.ts';
import { IconButton } from '../components/button.tsx';
import { Empty, Loaded } from '../components/states.tsx';
import { formatAgo } from '../format/times.ts';
import { useMay } from '../state/session.ts';
import { useHref, useUrlParam } from '../state/url.ts';
import { DeleteDialog } from './delete-dialog.tsx';
import { pageOf, SAVED_QUERIES, viewParams } from './paths.ts';

export function useSavedQueries(): UseQueryResult<{ queries: SavedQuery[] }> {
  return useApi(SAVED_QUERIES);
}

/** `filter` is in lower case. */
export function SavedList({ language, filter }: { language: Language; filter: string }): ReactNode {
  const list = useSavedQueries();
  const [current] = useUrlParam('saved');
  const [doomed, setDoomed] = useState<SavedQuery>();
  const mayChange = useMay('query:execute');
  const href = useHref();
  const matching = (list.data?.queries ?? []).filter(
    (saved) =>
      saved.language === language && `${saved.name} ${saved.description}`.toLowerCase().includes(filter),
  );
  const none = <Empty title={filter ? 'No saved query matches' : 'No saved queries'} icon={Bookmark} />;
  const close = (): void => setDoomed(undefined);
  return (
    <>
      <Loaded query={list} empty={() => matching.length === 0 && none}>
        {() => (
          <ul aria-label="Saved queries">
            {matching.map((saved) => (
              <li
                key={saved.id}
                className="group flex items-center rounded-md hover:bg-wash has-aria-[current]:bg-accent-wash"
              >
                <Link
                  to={href(pageOf[language] ?? '', {
                    side: 'saved',
                    saved: saved.id,
                    revision: saved.revision,
                    ...viewParams(saved),
                  })}
                  aria-current={saved.id === current ? 'true' : undefined}
                  title={saved.description || saved.name}
                  className="min-w-0 flex-1 rounded-md px-2 py-1.5"
                >
                  <span className="block truncate font-medium">{saved.name}</span>
                  <span className="block truncate text-faint text-sm">
                    {saved.description || `Saved ${formatAgo(saved.updated_at)}`}
                  </span>
                </Link>
                {mayChange && (
                  <IconButton
                    icon={Trash2}
                    label={`Delete ${saved.name}`}
                    onClick={() => setDoomed(saved)}
                    className="pointer-fine:opacity-0 focus:opacity-100 group-hover:opacity-100"
                  />
                )}
              </li>
            ))}
          </ul>
        )}
      </Loaded>
      {doomed && <DeleteDialog path={SAVED_QUERIES} item={doomed} onClose={close} onDeleted={close} />}
    </>
  );
}

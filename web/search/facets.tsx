import clsx from 'clsx';
import { ChevronRight } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Field } from '../../shared/explore/schemas.ts';
import { Input } from '../components/form.tsx';
import { Loaded } from '../components/states.tsx';
import { setUrlParams, useUrlParams } from '../state/url.ts';
import { fieldsLike } from './completion.ts';
import { type FacetSource, FacetValues } from './facet-values.tsx';
import { useFields } from './use-fields.ts';

export interface FacetsProps extends FacetSource {
  /** The fields that come first, and are open until the user closes them. */
  readonly pinned: readonly string[];
  readonly className?: string;
}

const groups: Readonly<Record<Field['scope'], string>> = {
  record: 'Attributes',
  resource: 'Resource',
  scope: 'Scope',
  built_in: 'Built in',
};

/** A stream's fields. An open one counts its values, and ticking them edits the search. */
export function Facets({ pinned, className, ...source }: FacetsProps): ReactNode {
  const query = useFields(source.signal, source.stream);
  const [wanted, setWanted] = useState('');
  // The URL lists the facets that are not as they start.
  const toggled = useUrlParams().getAll('facet');
  const toggle = (name: string): void => {
    const facet = toggled.includes(name) ? toggled.filter((other) => other !== name) : [...toggled, name];
    setUrlParams({ facet }, { replace: true });
  };
  const facetOf = ({ name }: Field): ReactNode => {
    const isOpen = pinned.includes(name) !== toggled.includes(name);
    return (
      <li key={name}>
        <button
          type="button"
          title={name}
          aria-expanded={isOpen}
          onClick={() => toggle(name)}
          className="flex h-6.5 w-full items-center gap-1 rounded px-1 text-soft hover:bg-wash hover:text-ink aria-expanded:font-medium aria-expanded:text-ink"
        >
          <ChevronRight size={12} className={clsx('shrink-0 text-faint', isOpen && 'rotate-90')} />
          <span className="truncate">{name.replace(/^(resource|scope)\./, '')}</span>
        </button>
        {isOpen && <FacetValues field={name} {...source} />}
      </li>
    );
  };

  return (
    <section aria-label="Facets" className={clsx('flex w-56 shrink-0 flex-col border-r text-sm', className)}>
      <Input
        type="search"
        aria-label="Find a field"
        placeholder="Find a field"
        value={wanted}
        onChange={({ target }) => setWanted(target.value)}
        className="m-2 mb-1 shrink-0"
      />
      <div className="min-h-0 flex-1 overflow-y-auto px-2 pt-1 pb-2">
        <Loaded query={query}>
          {(all) => {
            const fields = fieldsLike(all, wanted).filter(({ type }) => type !== 'duration');
            if (fields.length === 0) return <p className="p-2 text-faint">No field has that name.</p>;
            const others = fields.filter(({ name }) => !pinned.includes(name));
            return (
              <>
                <ul>{pinned.flatMap((first) => fields.filter(({ name }) => name === first)).map(facetOf)}</ul>
                {Object.entries(groups).map(([group, title]) => {
                  const members = others.filter(({ scope }) => scope === group);
                  if (!wanted) members.sort((a, b) => a.name.localeCompare(b.name));
                  return (
                    members.length > 0 && (
                      <div key={group} className="mt-2">
                        <h2 className="px-1.5 py-1 font-medium text-faint text-xs">{title}</h2>
                        <ul>{members.map(facetOf)}</ul>
                      </div>
                    )
                  );
                })}
              </>
            );
          }}
        </Loaded>
      </div>
    </section>
  );
}

import { GitCompareArrows } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { Button, buttonClass } from '../../../components/button.tsx';
import { setUrlParams, useUrlParams } from '../../../state/url.ts';
import { useTracesHref } from '../links.ts';

/** The one or two traces that are chosen for a comparison. */
function usePicks(): string[] {
  return [...new Set(useUrlParams().getAll('pick'))].slice(0, 2);
}

/** A third choice takes the place of the second, so that several can be tried against the first. */
export function PickBox({ id }: { id: string }): ReactNode {
  const picks = usePicks();
  const isPicked = picks.includes(id);
  const pick = isPicked ? picks.filter((other) => other !== id) : [...picks.slice(0, 1), id];
  return (
    <label className="relative mx-auto grid h-7 w-10 cursor-pointer place-items-center">
      <input
        type="checkbox"
        aria-label={`Compare ${id}`}
        checked={isPicked}
        onChange={() => setUrlParams({ pick }, { replace: true })}
        className="size-3.5 cursor-pointer focus-visible:outline-offset-2"
      />
    </label>
  );
}

export function PickedBar(): ReactNode {
  const [a, b] = usePicks();
  const href = useTracesHref();
  if (!a) return null;
  return (
    <section
      aria-label="Chosen traces"
      className="flex shrink-0 items-center gap-2 border-t bg-accent-wash px-4 py-2"
    >
      <p role="status" className="min-w-0 flex-1 truncate">
        Compare <code className="text-sm">{a.slice(0, 8)}</code> with{' '}
        {b ? <code className="text-sm">{b.slice(0, 8)}</code> : 'another trace: tick one in the list.'}
      </p>
      <Button look="quiet" onClick={() => setUrlParams({ pick: null })}>
        Cancel
      </Button>
      {b && (
        <Link to={href('compare', { a, b })} className={buttonClass('primary')}>
          <GitCompareArrows size={14} /> Compare
        </Link>
      )}
    </section>
  );
}

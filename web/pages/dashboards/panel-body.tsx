import { Lock } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import type { View } from '../../../shared/saved/saved-schemas.ts';
import { Loading } from '../../components/states.tsx';
import { Refusal } from '../../results/refusal.tsx';
import type { Result } from '../../results/result.ts';
import { ResultView, Warnings } from '../../results/result-view.tsx';
import { useResult } from '../../results/use-result.ts';
import { useCaller, useMay } from '../../state/session.ts';

export function useMayRun({ language }: View): boolean {
  return useMay(language === 'sql' ? 'query:execute' : 'streams:read');
}

/** A query's answer. It runs only while it is in the window, since a query that nobody sees may be billed. */
export function PanelBody({
  view,
  label,
  sortParam,
}: {
  view: View;
  label: string;
  sortParam: string;
}): ReactNode {
  const { role } = useCaller();
  const mayRun = useMayRun(view);
  const holder = useRef<HTMLDivElement>(null);
  const [isInView, setInView] = useState(false);
  useEffect(() => {
    const observer = new IntersectionObserver((entries) =>
      setInView(entries.at(-1)?.isIntersecting ?? false),
    );
    if (holder.current) observer.observe(holder.current);
    return () => observer.disconnect();
  }, []);
  const { data, error, isFetching } = useResult(view, mayRun && isInView);
  const shown = (result: Result): ReactNode => (
    <>
      <ResultView {...{ label, result, sortParam }} display={view.display} unit={view.unit} />
      <Warnings result={result} />
    </>
  );
  return (
    <div ref={holder} aria-busy={isFetching} className="flex min-h-0 flex-1 flex-col">
      {!mayRun && (
        <p className="m-auto flex items-center gap-1.5 px-3 pb-4 text-faint text-sm">
          <Lock size={14} className="shrink-0" /> The role {role} may not run SQL.
        </p>
      )}
      {error ? <Refusal error={error} /> : data ? shown(data) : isFetching && <Loading className="min-h-0" />}
    </div>
  );
}

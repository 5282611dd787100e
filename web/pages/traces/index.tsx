import type { ReactNode } from 'react';
import { usePathPart } from '../../state/url.ts';
import { ComparePage } from './compare/compare-page.tsx';
import { SearchPage } from './search/search-page.tsx';
import { TracePage } from './trace/trace-page.tsx';

export default function Traces(): ReactNode {
  const id = usePathPart(1);
  if (id === 'compare') return <ComparePage />;
  return id ? <TracePage key={id} id={id} /> : <SearchPage />;
}

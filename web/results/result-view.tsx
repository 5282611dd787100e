import { ChartLine } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import type { View } from '../../shared/saved/saved-schemas.ts';
import { Empty } from '../components/states.tsx';
import { NONE } from '../format/numbers.ts';
import { figuresOf, timelineOf } from './pivot.ts';
import { isNumeric, type Result } from './result.ts';
import { ResultChart } from './result-chart.tsx';
import { BarList, BigFigures } from './result-figures.tsx';
import { ResultGrid } from './result-grid.tsx';
import { unitFormats } from './units.ts';

const MAX_FIGURES = 100;

export interface ResultViewProps extends Pick<View, 'display' | 'unit'> {
  readonly label: string;
  readonly result: Result;
  readonly sortParam?: string;
}

/** An answer as a table, a chart or figures. It fills its parent, which must be a flex column. */
export function ResultView({
  label,
  result,
  display,
  unit,
  sortParam = 'order',
}: ResultViewProps): ReactNode {
  const kind = display === 'table' || display === 'stat' ? undefined : display;
  const timeline = useMemo(() => kind && (result.timeline ?? timelineOf(result)), [result, kind]);
  const format = unitFormats[unit];
  if (result.rows.length === 0) {
    if (display === 'stat') return <p className="px-3 pt-1 text-3xl text-faint">{NONE}</p>;
    return <Empty title="Nothing matches">Try a wider time range, or fewer conditions.</Empty>;
  }
  if (display === 'table') return <ResultGrid table={result} {...{ label, unit, sortParam }} />;
  if (kind && timeline) return <ResultChart {...{ label, timeline, kind, format }} />;
  if (!result.columns.some(isNumeric) || display === 'line' || display === 'area') {
    return (
      <Empty title="These rows cannot be drawn that way" icon={ChartLine}>
        Lines need a time and a number. Bars and figures need a number. Other columns name the series.
      </Empty>
    );
  }
  const Figures = display === 'stat' ? BigFigures : BarList;
  const figures = figuresOf(result, MAX_FIGURES);
  return (
    <>
      <Figures {...{ label, figures, format }} />
      {result.rows.length * result.columns.filter(isNumeric).length > figures.length && (
        <p className="px-3 py-1 text-faint text-sm">The first {figures.length} numbers are shown.</p>
      )}
    </>
  );
}

/** Under the answer, where it moves nothing. */
export function Warnings({ result }: { result: Result | undefined }): ReactNode {
  if (!result?.warnings.length) return null;
  return (
    <p role="status" className="wrap-anywhere shrink-0 border-t bg-warn-wash px-4 py-1.5 text-sm text-warn">
      {result.warnings.join(' ')}
    </p>
  );
}

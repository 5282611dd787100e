import { type RefObject, useEffect, useLayoutEffect, useReducer, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import { RowHeights } from './row-heights.ts';

export interface VirtualOptions {
  readonly count: number;
  /** What a row is taken to measure until it is drawn. */
  readonly rowHeight: number;
  /** How many rows have ever been put before the first. The view stays on the same rows as this grows. */
  readonly prepended: number;
  /** Unless this is set and the list is at its top, where it then stays. */
  readonly followsTop: boolean;
}

export interface VirtualRows {
  /** Scrolls, is positioned, and holds a sticky header and then `body`. */
  readonly scroller: RefObject<HTMLDivElement | null>;
  /** Is given the height of all rows. Its one child holds those that are drawn. */
  readonly body: RefObject<HTMLDivElement | null>;
  /** The rows to draw. `end` is not one of them. */
  readonly first: number;
  readonly end: number;
  /** Scrolls just far enough to show a row. */
  reveal(index: number): void;
  /** The first row in view, and how many are. */
  inView(): { first: number; count: number };
}

/** Drawn beyond each edge, since the browser scrolls before it tells the page. */
const OVERSCAN_PX = 300;

/** Draws a screenful of a long list whose rows may differ in height. No step here passes over all rows. */
export function useVirtualRows({ count, rowHeight, prepended, followsTop }: VirtualOptions): VirtualRows {
  const scroller = useRef<HTMLDivElement>(null);
  const body = useRef<HTMLDivElement>(null);
  const [heights] = useState(() => new RowHeights(rowHeight));
  // Counted from the row that was first at the start, so that it names the same rows after more are prepended.
  const [drawn, setDrawn] = useState({ first: -prepended, end: -prepended });
  const [, redraw] = useReducer((times: number) => times + 1, 0);
  const laidOut = useRef({ count: 0, prepended });
  const toReveal = useRef<number>(undefined);
  const end = Math.min(drawn.end + prepended, count);
  const first = Math.min(drawn.first + prepended, end);

  const viewport = (): { top: number; height: number } => ({
    top: scroller.current?.scrollTop ?? 0,
    height: (scroller.current?.clientHeight ?? 0) - (body.current?.offsetTop ?? 0),
  });

  function drawWhatIsInView(): void {
    const { top, height } = viewport();
    const next = {
      first: heights.indexAt(top - OVERSCAN_PX) - prepended,
      end: heights.indexAt(top + height + OVERSCAN_PX) + 1 - prepended,
    };
    if (next.first !== drawn.first || next.end !== drawn.end) setDrawn(next);
  }

  /** Measures the drawn rows. Gives the scroll position at which nothing seems to have moved. */
  function measure(rows: HTMLCollection): number {
    const { top, height } = viewport();
    const added = prepended - laidOut.current.prepended;
    const isAtEnd = top > 0 && count === laidOut.current.count && top + height >= heights.offsetOf(count) - 1;
    const anchor = heights.indexAt(top);
    const within = top - heights.offsetOf(anchor);
    if (added !== 0) heights.clear();
    for (const [place, row] of [...rows].entries())
      heights.set(first + place, (row as HTMLElement).offsetHeight);
    laidOut.current = { count, prepended };
    if (top <= 0 && followsTop) return 0;
    if (isAtEnd && added === 0) return heights.offsetOf(count) - height;
    return heights.offsetOf(anchor + added) + Math.min(within, heights.heightOf(anchor + added));
  }

  /** Again at each layout until the row has been drawn, since measuring it and its neighbours moves it. */
  function revealing(top: number): number {
    const index = toReveal.current;
    if (index === undefined) return top;
    if ((index >= first && index < end) || index >= count) toReveal.current = undefined;
    return Math.min(heights.offsetOf(index), Math.max(top, heights.offsetOf(index + 1) - viewport().height));
  }

  useLayoutEffect(() => {
    const rows = body.current?.firstElementChild;
    if (!scroller.current || !body.current || !(rows instanceof HTMLElement)) return;
    const top = revealing(measure(rows.children));
    body.current.style.height = `${heights.offsetOf(count)}px`;
    rows.style.translate = `0 ${heights.offsetOf(first)}px`;
    // Setting it ends a fling, so it is set only when it must change.
    if (Math.abs(top - scroller.current.scrollTop) >= 1) scroller.current.scrollTop = top;
    drawWhatIsInView();
  });

  const onScroll = useRef(drawWhatIsInView);
  onScroll.current = drawWhatIsInView;
  useEffect(() => {
    const element = scroller.current;
    if (!element) return undefined;
    const listener = (): void => flushSync(onScroll.current);
    const observer = new ResizeObserver(redraw);
    element.addEventListener('scroll', listener, { passive: true });
    observer.observe(element);
    return () => {
      element.removeEventListener('scroll', listener);
      observer.disconnect();
    };
  }, []);

  return {
    scroller,
    body,
    first,
    end,
    reveal(index) {
      toReveal.current = index;
      redraw();
    },
    inView() {
      const { top, height } = viewport();
      return { first: heights.indexAt(top), count: heights.indexAt(top + height) - heights.indexAt(top) };
    },
  };
}

import { countLeading } from './outline.ts';

/** In milliseconds from the start of a trace. */
export interface Stretch {
  readonly start: number;
  readonly end: number;
}

/** The narrowest zoom, and the width of a trace that took no time. */
const LEAST_VIEW_MS = 1e-4;

export function wholeView(durationMs: number): Stretch {
  return { start: 0, end: Math.max(durationMs, LEAST_VIEW_MS) };
}

/** Moved, and if need be cut, to lie inside the trace. */
export function fitted({ start, end }: Stretch, whole: Stretch): Stretch {
  const length = Math.min(Math.max(end - start, LEAST_VIEW_MS), whole.end);
  const from = Math.min(Math.max(start, 0), whole.end - length);
  return { start: from, end: from + length };
}

/** Longer or shorter by a factor, around its middle. */
export function scaled({ start, end }: Stretch, factor: number): Stretch {
  const growth = ((end - start) * (factor - 1)) / 2;
  return { start: start - growth, end: end + growth };
}

/** Anything but `from_to` is the whole trace. */
export function parseView(text: string, whole: Stretch): Stretch {
  const [start = NaN, end = NaN] = text.split('_').map(Number);
  return start < end ? fitted({ start, end }, whole) : whole;
}

export function printView(view: Stretch, whole: Stretch): string {
  const { start, end } = fitted(view, whole);
  return end - start >= whole.end * 0.999 ? '' : [start, end].map((ms) => Number(ms.toFixed(6))).join('_');
}

/** Where a time lies across a view, from 0 to 100. */
export function percentAt(time: number, view: Stretch): number {
  return Math.min(100, Math.max(0, ((time - view.start) / (view.end - view.start)) * 100));
}

/** The CSS that lays a stretch across a view. */
export function placeOf({ start, end }: Stretch, view: Stretch): { left: string; width: string } {
  const left = percentAt(start, view);
  return { left: `${left}%`, width: `${percentAt(end, view) - left}%` };
}

/** Round distances from the start of a view: `most` or somewhat fewer. */
export function ticksOf(lengthMs: number, most: number): number[] {
  const unit = [86_400_000, 3_600_000, 60_000].find((size) => lengthMs / most >= size) ?? 1;
  const least = lengthMs / most / unit;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = unit * power * ([1, 2, 5].find((multiple) => multiple * power >= least) ?? 10);
  return Array.from({ length: Math.ceil(lengthMs / step) }, (_, index) => index * step);
}

/**
 * What to draw of stretches that are in order and apart: those in view, joined where they lie within a slot of one
 * another. The work grows with the slots and not with the stretches, of which one span may have thousands.
 */
export function marksIn(stretches: readonly Stretch[], view: Stretch, slots: number): Stretch[] {
  const slotMs = (view.end - view.start) / slots;
  const marks: Stretch[] = [];
  let next = countLeading(stretches, ({ end }) => end < view.start);
  for (let first = stretches[next]; first && first.start <= view.end; first = stretches[next]) {
    const reach = Math.max(first.start, view.start) + slotMs;
    next = countLeading(stretches, ({ start }) => start <= reach);
    marks.push({ start: first.start, end: stretches[next - 1]?.end ?? first.end });
  }
  return marks;
}

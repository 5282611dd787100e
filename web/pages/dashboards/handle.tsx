import clsx from 'clsx';
import type { LucideIcon } from 'lucide-react';
import { type PointerEvent, type ReactNode, useRef } from 'react';
import { IconButton } from '../../components/button.tsx';

/** Where the pointer is in the window, and how far it has come. */
export interface Drag {
  readonly x: number;
  readonly y: number;
  readonly dx: number;
  readonly dy: number;
}

export interface HandleProps {
  readonly icon: LucideIcon;
  readonly label: string;
  readonly className: string;
  /** For an arrow key. Each is -1, 0 or 1. */
  onStep(across: number, down: number): void;
  /** Gets undefined when the drag ends in any way. */
  onDrag(drag: Drag | undefined): void;
  onDrop(drag: Drag): void;
}

const steps: Readonly<Record<string, readonly [across: number, down: number]>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** A button to drag, or to press the arrow keys on. */
export function Handle({ icon, label, className, onStep, onDrag, onDrop }: HandleProps): ReactNode {
  const start = useRef<{ x: number; y: number }>(undefined);
  const follow =
    (report: (drag: Drag) => void) =>
    ({ clientX: x, clientY: y }: PointerEvent): void => {
      if (start.current) report({ x, y, dx: x - start.current.x, dy: y - start.current.y });
    };
  return (
    <IconButton
      {...{ icon, label }}
      title="Drag, or press the arrow keys"
      className={clsx('touch-none', className)}
      onPointerDown={({ button, currentTarget, pointerId, clientX, clientY }) => {
        if (button !== 0) return;
        currentTarget.setPointerCapture(pointerId);
        start.current = { x: clientX, y: clientY };
      }}
      onPointerMove={follow(onDrag)}
      onPointerUp={follow(onDrop)}
      onLostPointerCapture={() => {
        start.current = undefined;
        onDrag(undefined);
      }}
      onKeyDown={(event) => {
        const step = steps[event.key];
        if (!step) return;
        event.preventDefault();
        onStep(...step);
      }}
    />
  );
}

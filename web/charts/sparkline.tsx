import type { ReactNode } from 'react';

const [WIDTH, HEIGHT] = [88, 20];

/** The shape of a series, beside the number that it explains. It starts at zero, and skips gaps. */
export function Sparkline({
  values = [],
  color,
}: {
  values?: readonly (number | null)[];
  color: string;
}): ReactNode {
  const top = Math.max(...values.map((value) => value ?? 0)) || 1;
  const points = values.flatMap((value, index) => {
    const x = (index / Math.max(1, values.length - 1)) * WIDTH;
    return value === null
      ? []
      : [`${x.toFixed(1)},${(HEIGHT - 1 - (value / top) * (HEIGHT - 2)).toFixed(1)}`];
  });
  return (
    <svg aria-hidden="true" width={WIDTH} height={HEIGHT} className="shrink-0">
      <polyline
        points={points.join(' ')}
        fill="none"
        stroke={color}
        strokeWidth={1.25}
        strokeLinejoin="round"
      />
    </svg>
  );
}

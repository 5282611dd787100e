import { useVirtualizer } from '@tanstack/react-virtual';
import clsx from 'clsx';
import { ArrowDown, ArrowUp } from 'lucide-react';
import { type ReactNode, useMemo, useRef, useState } from 'react';
import { Link } from 'wouter';
import type { Unit } from '../../shared/saved/vocabulary.ts';
import { CopyButton } from '../components/button.tsx';
import { Dialog } from '../components/overlays.tsx';
import { formatCount } from '../format/numbers.ts';
import { formatTime } from '../format/times.ts';
import { useHref, useUrlParam } from '../state/url.ts';
import { isNumeric, type ResultColumn, type Row, type Rows, sortRows, textOf } from './result.ts';
import { unitFormats } from './units.ts';

const ROW_PX = 28;
const CHARACTER_PX = 7.3;
const PADDING_PX = 26;
const MAX_CHARACTERS = 56;
const MAX_CELL_TEXT = 400;
const SAMPLED_ROWS = 200;
/** Up to this many columns are all drawn. */
const FEW_COLUMNS = 24;

export interface ResultGridProps {
  readonly label: string;
  readonly table: Rows;
  readonly unit: Unit;
  /** The URL parameter that holds the order. */
  readonly sortParam: string;
}

/** Draws only the rows and columns in view. It fills its parent, which must be a flex column. */
export function ResultGrid({ label, table, unit, sortParam }: ResultGridProps): ReactNode {
  const { columns } = table;
  const [order, setOrder] = useUrlParam(sortParam);
  const isDescending = order.startsWith('-');
  const sorted = columns.findIndex(({ name }) => name === order.replace(/^-/, ''));
  const rows = useMemo(() => sortRows(table, sorted, isDescending), [table, sorted, isDescending]);
  const widths = useMemo(() => widthsOf(table, unit), [table, unit]);
  const [opened, setOpened] = useState<{ row: Row; columns: Rows['columns']; number: number }>();
  const scroller = useRef<HTMLElement>(null);
  const getScrollElement = (): HTMLElement | null => scroller.current;
  const down = useVirtualizer({
    count: rows.length,
    getScrollElement,
    estimateSize: () => ROW_PX,
    overscan: 12,
  });
  const across = useVirtualizer({
    horizontal: true,
    count: columns.length,
    getScrollElement,
    estimateSize: (index) => widths[index] ?? 0,
    // A new function makes it ask for the sizes again.
    getItemKey: useMemo(() => (index: number) => `${index} ${widths[index]}`, [widths]),
    overscan: columns.length > FEW_COLUMNS ? 3 : FEW_COLUMNS,
  });
  const [rowItems, columnItems] = [down.getVirtualItems(), across.getVirtualItems()];
  const shown = columnItems.flatMap(({ index, size }) =>
    columns[index] ? { index, size, column: columns[index] } : [],
  );
  const numberPx = `${rows.length}`.length * CHARACTER_PX + PADDING_PX;
  const skippedPx = columnItems[0]?.start ?? 0;
  const Arrow = isDescending ? ArrowDown : ArrowUp;
  const orderAfter = ({ name }: ResultColumn, index: number): string =>
    index !== sorted ? name : isDescending ? '' : `-${name}`;

  return (
    <section
      ref={scroller}
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it.
      tabIndex={0}
      aria-label={`${label}, rows`}
      className="min-h-0 flex-1 overflow-auto"
    >
      <div style={{ height: (rows.length + 1) * ROW_PX, paddingTop: rowItems[0]?.start }}>
        <table
          aria-label={label}
          aria-rowcount={rows.length + 1}
          aria-colcount={columns.length + 1}
          className="min-w-full table-fixed font-mono text-sm"
          style={{ width: numberPx + across.getTotalSize() }}
        >
          <thead className="sticky top-0 z-10 bg-surface font-sans text-faint shadow-[inset_0_-1px_var(--color-line)]">
            <tr aria-rowindex={1} className="h-7">
              <th style={{ width: numberPx }}>
                <span className="sr-only">Row</span>
              </th>
              <td aria-hidden style={{ width: skippedPx }} />
              {shown.map(({ index, size, column }) => (
                <th
                  key={index}
                  aria-colindex={index + 2}
                  aria-sort={index === sorted ? (isDescending ? 'descending' : 'ascending') : undefined}
                  style={{ width: size }}
                >
                  <button
                    type="button"
                    title={`${column.name}: ${column.type}`}
                    onClick={() => setOrder(orderAfter(column, index))}
                    className={clsx(
                      'flex h-7 w-full items-center gap-1 px-3 font-medium hover:text-ink',
                      isNumeric(column) && 'justify-end',
                    )}
                  >
                    <span className="truncate">{column.name}</span>
                    {index === sorted && <Arrow size={12} className="shrink-0" />}
                  </button>
                </th>
              ))}
              <td aria-hidden />
            </tr>
          </thead>
          <tbody>
            {rowItems.map(({ index: at }) => {
              const row = rows[at] ?? [];
              const open = (): void => setOpened({ row, columns, number: at + 1 });
              return (
                <tr
                  key={at}
                  aria-rowindex={at + 2}
                  onDoubleClick={open}
                  className="h-7 shadow-[inset_0_-1px_var(--color-line)] hover:bg-wash"
                >
                  <td>
                    <button
                      type="button"
                      aria-label={`Open row ${at + 1}`}
                      title="Show the whole row"
                      onClick={open}
                      className="block h-7 w-full pr-2 text-right text-faint hover:text-accent"
                    >
                      {at + 1}
                    </button>
                  </td>
                  <td aria-hidden />
                  {shown.map(({ index, column }) => (
                    <td
                      key={index}
                      aria-colindex={index + 2}
                      className={clsx('truncate px-3', isNumeric(column) && 'text-right')}
                    >
                      <Cell value={row[index]} column={column} unit={unit} />
                    </td>
                  ))}
                  <td aria-hidden />
                </tr>
              );
            })}
          </tbody>
        </table>
      </div>
      {opened && <RowDialog {...opened} onClose={() => setOpened(undefined)} />}
    </section>
  );
}

function Cell({ value, column, unit }: { value: unknown; column: ResultColumn; unit: Unit }): ReactNode {
  if (value == null) return <i className="text-faint">null</i>;
  const isTraceId = column.name === 'trace_id' && typeof value === 'string' && /^[0-9a-f]{32}$/.test(value);
  return isTraceId ? <TraceLink id={value} /> : cellText(value, column, unit);
}

function TraceLink({ id }: { id: string }): ReactNode {
  return (
    <Link to={useHref()(`/traces/${id}`)} className="link">
      {id}
    </Link>
  );
}

/** Short enough for a cell. The row's dialog and the CSV have the exact value. */
function cellText(value: unknown, column: ResultColumn, unit: Unit): string {
  if (column.type.startsWith('timestamp') && Number.isFinite(Date.parse(textOf(value))))
    return formatTime(textOf(value), 'ms');
  if (isNumeric(column) && unit !== 'none' && value != null) return unitFormats[unit](Number(value));
  if (column.type === 'double' && typeof value === 'number' && !Number.isInteger(value))
    return String(Number(Math.abs(value) < 100 ? value.toPrecision(5) : value.toFixed(2)));
  return textOf(value).slice(0, MAX_CELL_TEXT);
}

function widthsOf({ columns, rows }: Rows, unit: Unit): number[] {
  const sample = rows.slice(0, SAMPLED_ROWS);
  return columns.map((column, index) => {
    const lengths = sample.map((row) => cellText(row[index], column, unit).length);
    const characters = Math.min(MAX_CHARACTERS, Math.max(column.name.length + 2, ...lengths));
    return Math.ceil(characters * CHARACTER_PX + PADDING_PX);
  });
}

function RowDialog(props: {
  row: Row;
  columns: Rows['columns'];
  number: number;
  onClose(): void;
}): ReactNode {
  const { row, columns, number, onClose } = props;
  const fields = columns.flatMap(({ name }, at) =>
    row[at] == null ? [] : { at, name, text: textOf(row[at]) },
  );
  return (
    <Dialog title={`Row ${formatCount(number)}`} className="w-200" onClose={onClose}>
      <dl className="divide-y text-sm">
        {fields.map(({ at, name, text }) => (
          <div key={at} className="flex gap-3">
            <dt className="wrap-anywhere w-1/3 shrink-0 py-1.5 text-faint">{name}</dt>
            <dd className="flex min-w-0 flex-1 items-start">
              <span className="wrap-anywhere flex-1 whitespace-pre-wrap py-1.5 font-mono">{text}</span>
              <CopyButton text={text} label={`Copy ${name}`} />
            </dd>
          </div>
        ))}
      </dl>
      {fields.length < columns.length && (
        <p className="mt-2 text-faint text-sm">Columns that are null are left out.</p>
      )}
    </Dialog>
  );
}

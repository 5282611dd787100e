import clsx from 'clsx';
import { ArrowDown, ArrowUp } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useUrlParam } from '../state/url.ts';

export interface Column<Row> {
  readonly title: string;
  readonly isNumber?: boolean;
  /** For its cells and heading: a width, or `@max-3xl:hidden` to drop it when room is short. */
  readonly className?: string;
  cell(row: Row): ReactNode;
  sortBy?(row: Row): number | string;
}

export interface TableProps<Row> {
  readonly label: string;
  readonly rows: readonly Row[];
  readonly columns: readonly Column<Row>[];
  /** The URL parameter that holds the order, for a page with several tables. */
  readonly sortParam?: string;
  keyOf(row: Row, index: number): string;
  /** Makes the first cell a link that covers the row. Another control in the row needs `relative`. */
  hrefOf?(row: Row): string | undefined;
}

/** For up to some hundreds of rows. Longer lists are virtualised. */
export function Table<Row>(props: TableProps<Row>): ReactNode {
  const { label, rows, columns, sortParam = 'order', keyOf, hrefOf } = props;
  const [order, setOrder] = useUrlParam(sortParam);
  const isDescending = order.startsWith('-');
  const sorted = columns.find(({ title }) => title === order.replace(/^-/, ''));
  const orderAfter = (column: Column<Row>): string =>
    (column === sorted ? !isDescending : column.isNumber) ? `-${column.title}` : column.title;
  const Arrow = isDescending ? ArrowDown : ArrowUp;
  const cellClass = ({ isNumber, className }: Column<Row>): string =>
    clsx('px-3', isNumber ? 'whitespace-nowrap text-right tabular-nums' : 'text-left', className);

  return (
    <div className="@container overflow-x-auto">
      <table aria-label={label} className="w-full">
        <thead>
          <tr className="h-7 whitespace-nowrap border-b text-faint text-sm">
            {columns.map((column) => (
              <th
                key={column.title}
                aria-sort={column === sorted ? (isDescending ? 'descending' : 'ascending') : undefined}
                className={clsx('font-medium text-faint!', cellClass(column))}
              >
                {column.sortBy ? (
                  <button
                    type="button"
                    className="inline-flex h-6 items-center gap-1 hover:text-ink"
                    onClick={() => setOrder(orderAfter(column))}
                  >
                    {column.title}
                    {column === sorted && <Arrow size={12} />}
                  </button>
                ) : (
                  column.title
                )}
              </th>
            ))}
          </tr>
        </thead>
        <tbody className="divide-y">
          {inOrder(rows, sorted?.sortBy, isDescending).map((row, index) => {
            const href = hrefOf?.(row);
            return (
              <tr key={keyOf(row, index)} className={clsx('relative h-9', href && 'hover:bg-wash')}>
                {columns.map((column, position) => (
                  <td key={column.title} className={clsx('py-1', cellClass(column))}>
                    {href && position === 0 ? (
                      <Link to={href} className="block font-medium after:absolute after:inset-0">
                        {column.cell(row)}
                      </Link>
                    ) : (
                      column.cell(row)
                    )}
                  </td>
                ))}
              </tr>
            );
          })}
        </tbody>
      </table>
    </div>
  );
}

function inOrder<Row>(
  rows: readonly Row[],
  keyOf: Column<Row>['sortBy'],
  isDescending: boolean,
): readonly Row[] {
  if (!keyOf) return rows;
  return rows.toSorted((first, second) => {
    const [a, b] = [keyOf(first), keyOf(second)];
    const difference = typeof a === 'number' && typeof b === 'number' ? a - b : `${a}`.localeCompare(`${b}`);
    return isDescending ? -difference : difference;
  });
}

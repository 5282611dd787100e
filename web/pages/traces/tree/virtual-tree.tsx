import { defaultRangeExtractor, type Range, useVirtualizer } from '@tanstack/react-virtual';
import clsx from 'clsx';
import {
  type KeyboardEvent,
  type MouseEvent,
  memo,
  type ReactNode,
  useCallback,
  useEffectEvent,
  useId,
  useLayoutEffect,
  useRef,
  useState,
} from 'react';
import { type Branch, isFolded, rowOf, toggled } from '../model/outline.ts';
import type { Outline } from './use-outline.ts';

export interface VirtualTreeProps<Node> {
  readonly label: string;
  readonly outline: Outline<Node>;
  /** Memoise it: a row is rendered again only when this or its own state changes. */
  cellsOf(node: Node, isClosed: boolean): ReactNode;
}

const ROW_PX = 26;
const rowHeight = (): number => ROW_PX;

/** Renders only the rows in view. The arrow keys move a cursor, and Enter selects its row. */
export function VirtualTree<Node extends Branch<Node>>(props: VirtualTreeProps<Node>): ReactNode {
  const { label, outline, cellsOf } = props;
  const { rows, folds, selected } = outline;
  const id = useId();
  const scroller = useRef<HTMLDivElement>(null);
  const [cursor, setCursor] = useState(selected);
  const cursorRow = cursor ? rowOf(rows, cursor) : 0;
  const virtualizer = useVirtualizer({
    count: rows.length,
    getScrollElement: () => scroller.current,
    estimateSize: rowHeight,
    overscan: 8,
    // A screen reader needs the cursor's row even when it is scrolled away.
    rangeExtractor: useCallback(
      (range: Range) => [...new Set([...defaultRangeExtractor(range), cursorRow])].sort((a, b) => a - b),
      [cursorRow],
    ),
  });

  const moveTo = (node: Node | undefined, align: 'nearest' | 'center' = 'nearest'): void => {
    if (!node || !scroller.current) return;
    setCursor(node);
    scrollToRow(scroller.current, rowOf(rows, node), align);
  };
  const follow = useEffectEvent((node: Node | undefined) => moveTo(node, 'center'));
  useLayoutEffect(() => follow(selected), [selected]);

  const toggle = (node: Node): void => outline.setFolds(toggled(folds, [node]));
  const onKeyDown = (event: KeyboardEvent<HTMLElement>): void => {
    const node = rows[cursorRow];
    if (!node || event.altKey || event.ctrlKey || event.metaKey) return;
    const isClosed = isFolded(folds, node);
    const page = Math.floor(event.currentTarget.clientHeight / ROW_PX) - 1;
    const by = (steps: number) => (): void =>
      moveTo(rows[Math.min(Math.max(cursorRow + steps, 0), rows.length - 1)]);
    const actions: Readonly<Record<string, () => void>> = {
      ArrowDown: by(1),
      ArrowUp: by(-1),
      PageDown: by(page),
      PageUp: by(-page),
      End: by(rows.length),
      Home: by(-rows.length),
      ArrowRight: () => (isClosed ? toggle(node) : moveTo(node.children[0])),
      ArrowLeft: () => (node.descendants > 0 && !isClosed ? toggle(node) : moveTo(node.parent)),
      Enter: () => outline.select(node),
      ' ': () => outline.select(node),
    };
    const action = actions[event.key];
    if (action) event.preventDefault();
    action?.();
  };
  const onClick = ({ target, currentTarget }: MouseEvent<HTMLElement>): void => {
    const node = rows[Number((target as Element).closest<HTMLElement>('[data-row]')?.dataset.row)];
    if (!node) return;
    currentTarget.focus();
    setCursor(node);
    if ((target as Element).closest('[data-fold]')) toggle(node);
    else outline.select(node);
  };

  return (
    <div
      ref={scroller}
      role="tree"
      aria-label={label}
      aria-activedescendant={`${id}${cursorRow}`}
      tabIndex={0}
      onKeyDown={onKeyDown}
      onClick={onClick}
      className="group/tree relative min-h-0 flex-1 overflow-y-auto overflow-x-hidden text-sm outline-none [scrollbar-gutter:stable]"
    >
      <div className="relative" style={{ height: virtualizer.getTotalSize() }}>
        {virtualizer.getVirtualItems().map(({ index }) => {
          const node = rows[index];
          return (
            node && (
              <Row
                key={node.id}
                id={`${id}${index}`}
                row={index}
                node={node}
                isClosed={isFolded(folds, node)}
                isSelected={node === selected}
                isCursor={index === cursorRow}
                cellsOf={cellsOf}
              />
            )
          );
        })}
      </div>
    </div>
  );
}

function scrollToRow(element: HTMLElement, row: number, align: 'nearest' | 'center'): void {
  const highest = row * ROW_PX;
  const lowest = highest + ROW_PX - element.clientHeight;
  const nearest = Math.min(Math.max(element.scrollTop, lowest), highest);
  if (nearest !== element.scrollTop)
    element.scrollTop = align === 'center' ? (highest + lowest) / 2 : nearest;
}

interface RowProps<Node> extends Pick<VirtualTreeProps<Node>, 'cellsOf'> {
  readonly id: string;
  readonly row: number;
  readonly node: Node;
  readonly isClosed: boolean;
  readonly isSelected: boolean;
  readonly isCursor: boolean;
}

function TreeItem<Node extends Branch<Node>>(props: RowProps<Node>): ReactNode {
  const { id, row, node, isClosed, isSelected, isCursor, cellsOf } = props;
  return (
    <div
      id={id}
      data-row={row}
      role="treeitem"
      tabIndex={-1}
      aria-level={node.depth + 1}
      aria-posinset={node.position}
      aria-setsize={node.siblings}
      aria-expanded={node.descendants > 0 ? !isClosed : undefined}
      aria-selected={isSelected}
      className={clsx(
        'absolute inset-x-0 cursor-pointer outline-accent -outline-offset-2 contain-strict',
        isSelected ? 'bg-accent-wash' : 'hover:bg-wash',
        isCursor && 'group-focus-visible/tree:outline-2',
      )}
      style={{ top: row * ROW_PX, height: ROW_PX }}
    >
      {cellsOf(node, isClosed)}
    </div>
  );
}

const Row = memo(TreeItem) as typeof TreeItem;

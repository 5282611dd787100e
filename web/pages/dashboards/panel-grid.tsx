import clsx from 'clsx';
import { ArrowUpRight, GripVertical, MoveDiagonal2, Pencil, Trash2 } from 'lucide-react';
import { type CSSProperties, type ReactNode, useRef, useState } from 'react';
import { Link } from 'wouter';
import type { Dashboard, Panel as PanelSpec } from '../../../shared/saved/saved-schemas.ts';
import { panelSpan } from '../../../shared/saved/vocabulary.ts';
import { buttonClass, IconButton } from '../../components/button.tsx';
import { FormDialog } from '../../components/form-dialog.tsx';
import { Panel } from '../../components/layout.tsx';
import { Notice } from '../../components/states.tsx';
import { type Edit, fitted, movePanel, removePanel, resizePanel, type Size } from '../../saved/edits.ts';
import { pageOf, viewParams } from '../../saved/paths.ts';
import { useEdit, usePendingEdits } from '../../saved/use-edit.ts';
import { setUrlParams, useHref } from '../../state/url.ts';
import { type Drag, Handle } from './handle.tsx';
import { PanelBody, useMayRun } from './panel-body.tsx';

/** With the gap after it. */
const ROW_PX = 64;
/** In a narrow window, panels up to this wide stand two abreast, and all others alone. */
const SMALL_WIDTH = 3;

export function PanelGrid({ dashboard, isEditing }: { dashboard: Dashboard; isEditing: boolean }): ReactNode {
  const { change } = useEdit(dashboard);
  const pending = usePendingEdits(dashboard.id);
  const { panels } = pending.reduce((edited, edit) => edit.apply(edited), dashboard);
  const [target, setTarget] = useState<number>();
  const [doomed, setDoomed] = useState<PanelSpec>();
  return (
    <>
      {change.error && <Notice tone="danger">The change was not saved. {change.error.message}</Notice>}
      <div aria-busy={pending.length > 0} className="grid auto-rows-[3.25rem] grid-cols-12 gap-3">
        {panels.map((panel, index) => (
          <Cell
            key={panel.id}
            {...{ panel, index, isEditing }}
            isTarget={index === target}
            onAim={setTarget}
            onEdit={change.mutate}
            onRemove={() => setDoomed(panel)}
          />
        ))}
      </div>
      {doomed && <RemoveDialog {...{ dashboard }} panel={doomed} onClose={() => setDoomed(undefined)} />}
    </>
  );
}

interface CellProps {
  readonly panel: PanelSpec;
  readonly index: number;
  readonly isEditing: boolean;
  /** Another panel is being dragged over this one. */
  readonly isTarget: boolean;
  onAim(index: number | undefined): void;
  onEdit(edit: Edit): void;
  onRemove(): void;
}

function Cell({ panel, index, isEditing, isTarget, onAim, onEdit, onRemove }: CellProps): ReactNode {
  const { id, title } = panel;
  const cell = useRef<HTMLDivElement>(null);
  const [stretched, setStretched] = useState<Size>();
  const { width, height } = stretched ?? panel;

  const grown = (columns: number, rows: number): Size =>
    fitted({ width: panel.width + columns, height: panel.height + rows });
  const sizeAfter = ({ dx, dy }: Drag): Size =>
    grown((dx * panelSpan.max) / (cell.current?.parentElement?.clientWidth ?? 1), dy / ROW_PX);
  const resize = (size: Size): void => {
    if (size.width !== panel.width || size.height !== panel.height) onEdit(resizePanel(id, size));
  };
  const indexUnder = ({ x, y }: Drag): number | undefined => {
    const under = document.elementFromPoint(x, y);
    const found = [...(cell.current?.parentElement?.children ?? [])].findIndex((other) =>
      other.contains(under),
    );
    return found < 0 || found === index ? undefined : found;
  };
  const move = (to: number | undefined): void => {
    if (to !== undefined) onEdit(movePanel(id, to));
  };

  const tools = (
    <div className="-mr-1.5 flex">
      <IconButton icon={Pencil} label={`Edit ${title}`} onClick={() => setUrlParams({ panel: id })} />
      <IconButton icon={Trash2} label={`Remove ${title}`} onClick={onRemove} />
      <Handle
        icon={GripVertical}
        label={`Move ${title}`}
        className="cursor-grab!"
        onStep={(across, down) => move(index + across + down)}
        onDrag={(drag) => onAim(drag && indexUnder(drag))}
        onDrop={(drag) => move(indexUnder(drag))}
      />
    </div>
  );
  return (
    <div
      ref={cell}
      style={{ '--width': width, gridRow: `span ${height}` } as CSSProperties}
      className={clsx(
        'group relative flex rounded-lg @3xl:col-span-(--width)',
        width > SMALL_WIDTH ? 'col-span-12' : 'col-span-6',
        (isTarget || stretched) && 'ring-2 ring-accent',
      )}
    >
      <Panel
        title={title}
        actions={isEditing ? tools : <ExploreLink panel={panel} />}
        className="flex-1"
        flush
      >
        <PanelBody view={panel} label={title} sortParam={`order-${id}`} />
      </Panel>
      {isEditing && (
        <Handle
          icon={MoveDiagonal2}
          label={`Resize ${title}, ${width} wide and ${height} high`}
          className="absolute right-px bottom-px z-10 cursor-nwse-resize! bg-surface"
          onStep={(across, down) => resize(grown(across, down))}
          onDrag={(drag) => setStretched(drag && sizeAfter(drag))}
          onDrop={(drag) => resize(sizeAfter(drag))}
        />
      )}
    </div>
  );
}

function ExploreLink({ panel }: { panel: PanelSpec }): ReactNode {
  const href = useHref();
  const page = pageOf[panel.language];
  if (!useMayRun(panel) || !page) return null;
  return (
    <Link
      to={href(page, viewParams(panel))}
      aria-label={`Explore ${panel.title}`}
      title="Explore this query"
      className={clsx(
        buttonClass('quiet', true),
        '-mr-1.5 pointer-fine:opacity-0 focus:opacity-100 group-hover:opacity-100',
      )}
    >
      <ArrowUpRight size={14} />
    </Link>
  );
}

function RemoveDialog(props: { dashboard: Dashboard; panel: PanelSpec; onClose(): void }): ReactNode {
  const { dashboard, panel, onClose } = props;
  const { change, seen } = useEdit(dashboard);
  const remove = (): void => change.mutate(removePanel(panel.id, seen), { onSuccess: onClose });
  return (
    <FormDialog
      title={`Remove ${panel.title}?`}
      action="Remove"
      isDestructive
      onSubmit={remove}
      {...{ change, onClose }}
    >
      <p className="text-soft">The panel and its query go from this dashboard, for everyone.</p>
    </FormDialog>
  );
}

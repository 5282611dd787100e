import type { Dashboard, Panel, View } from '../../shared/saved/saved-schemas.ts';
import { panelSpan } from '../../shared/saved/vocabulary.ts';

export type Details = Pick<Dashboard, 'name' | 'description' | 'streams'>;
export type Size = Pick<Panel, 'width' | 'height'>;

/**
 * One change to a dashboard. It is applied to the latest revision, so edits of different parts by different people
 * all stand. Applying it twice is the same as once.
 */
export interface Edit {
  apply(dashboard: Dashboard): Dashboard;
  /** What to tell the user, if applying it would undo something that they have not seen. */
  clash?(latest: Dashboard): string | undefined;
}

export function newPanel(title: string, view: View): Panel {
  const id = crypto.getRandomValues(new Uint32Array(2)).reduce((text, part) => text + part.toString(36), '');
  return { id, title, ...view, ...sizeFor(view) };
}

export function sizeFor({ display }: View): Size {
  return display === 'stat' ? { width: 3, height: 2 } : { width: 6, height: 4 };
}

/** `seen` is the dashboard as the user had it before them. A panel that is there keeps its place and size. */
export function putPanel(panel: Panel, seen?: Dashboard): Edit {
  const { width: _width, height: _height, ...content } = panel;
  return {
    ...onPanels((panels) =>
      panels.some(({ id }) => id === panel.id)
        ? panels.map((other) => (other.id === panel.id ? { ...other, ...content } : other))
        : [...panels, panel],
    ),
    clash(latest) {
      const now = contentOf(latest, panel.id);
      if (!seen || now === contentOf(seen, panel.id)) return undefined;
      return now
        ? 'Someone else has changed this panel. Save again to replace their version with yours.'
        : 'Someone else has removed this panel. Save again to bring it back.';
    },
  };
}

export function removePanel(id: string, seen: Dashboard): Edit {
  return {
    ...onPanels((panels) => panels.filter((panel) => panel.id !== id)),
    clash: (latest) =>
      [undefined, contentOf(seen, id)].includes(contentOf(latest, id))
        ? undefined
        : 'Someone else has just changed this panel. Remove it again if you still mean to.',
  };
}

export function movePanel(id: string, index: number): Edit {
  return onPanels((panels) =>
    panels
      .filter((panel) => panel.id !== id)
      .toSpliced(Math.max(0, index), 0, ...panels.filter((panel) => panel.id === id)),
  );
}

export function resizePanel(id: string, size: Size): Edit {
  return onPanels((panels) =>
    panels.map((panel) => (panel.id === id ? { ...panel, ...fitted(size) } : panel)),
  );
}

export function fitted({ width, height }: Size): Size {
  const clamp = (span: number): number => Math.min(panelSpan.max, Math.max(panelSpan.min, Math.round(span)));
  return { width: clamp(width), height: clamp(height) };
}

export function setDetails(details: Details, seen: Dashboard): Edit {
  const textOf = ({ name, description, streams }: Details): string =>
    JSON.stringify([name, description, streams]);
  return {
    apply: (dashboard) => ({ ...dashboard, ...details }),
    clash: (latest) =>
      textOf(latest) === textOf(seen)
        ? undefined
        : 'Someone else has changed these settings. Save again to replace theirs with yours.',
  };
}

function onPanels(change: (panels: readonly Panel[]) => Panel[]): Edit {
  return { apply: (dashboard) => ({ ...dashboard, panels: change(dashboard.panels) }) };
}

function contentOf({ panels }: Dashboard, id: string): string | undefined {
  const panel = panels.find((candidate) => candidate.id === id);
  return (
    panel &&
    JSON.stringify([panel.title, panel.language, panel.query, panel.stream, panel.display, panel.unit])
  );
}

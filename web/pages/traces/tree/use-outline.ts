import { useMemo } from 'react';
import { type Params, setUrlParams, useUrlParam } from '../../../state/url.ts';
import { type Branch, type Folds, parseFolds, printFolds, revealing, visibleRows } from '../model/outline.ts';

export interface Outline<Node> {
  readonly rows: readonly Node[];
  readonly folds: Folds;
  readonly selected: Node | undefined;
  setFolds(folds: Folds): void;
  /** Also opens whatever hides it. `params` change in the same step. */
  select(node: Node | undefined, params?: Params): void;
}

/** Says that the details were closed, where no `span` at all would select the default again. */
const NO_SPAN = 'none';

/** A tree's folds and selection, which are `fold` and `span` in the URL. */
export function useOutline<Node extends Branch<Node>>(
  nodes: readonly Node[],
  byDefault?: Node,
): Outline<Node> {
  const [foldText, setFoldText] = useUrlParam('fold');
  const [id] = useUrlParam('span');
  const folds = useMemo(() => parseFolds(foldText), [foldText]);
  const rows = useMemo(() => visibleRows(nodes, folds), [nodes, folds]);
  const named = useMemo(() => nodes.find((node) => node.id === id), [nodes, id]);
  return {
    rows,
    folds,
    selected: id === NO_SPAN ? undefined : (named ?? byDefault),
    setFolds: (next) => setFoldText(printFolds(next)),
    select: (node, params) =>
      setUrlParams({
        ...params,
        span: node?.id ?? (byDefault && NO_SPAN),
        fold: printFolds(node ? revealing(folds, node) : folds),
      }),
  };
}

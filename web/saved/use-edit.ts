import { type UseMutationResult, useMutation, useMutationState } from '@tanstack/react-query';
import { useState } from 'react';
import type { Dashboard } from '../../shared/saved/saved-schemas.ts';
import { ApiError, api } from '../api/client.ts';
import { queryClient } from '../api/queries.ts';
import type { Edit } from './edits.ts';
import { DASHBOARDS } from './paths.ts';

const MAX_ATTEMPTS = 4;

class Clash extends Error {
  constructor(
    message: string,
    readonly latest: Dashboard,
  ) {
    super(message);
  }
}

export const dashboardPath = (id: string): string => `${DASHBOARDS}/${encodeURIComponent(id)}`;

export function isConflict(error: unknown): boolean {
  return error instanceof ApiError && error.code === 'revision_conflict';
}

export async function saveEdit(id: string, edit: Edit): Promise<Dashboard> {
  const path = dashboardPath(id);
  for (let attempt = 1; ; attempt++) {
    const latest = await api<Dashboard>(path);
    queryClient.setQueryData([path, {}], latest);
    const clash = edit.clash?.(latest);
    if (clash) throw new Clash(clash, latest);
    const { name, description, streams, panels, revision } = edit.apply(latest);
    try {
      const saved = await api<Dashboard>(path, {
        method: 'PUT',
        body: { name, description, streams, panels, revision },
      });
      queryClient.setQueryData([path, {}], saved);
      void queryClient.invalidateQueries({ queryKey: [DASHBOARDS] });
      return saved;
    } catch (error) {
      if (attempt === MAX_ATTEMPTS || !isConflict(error)) throw error;
    }
  }
}

export interface Editing {
  readonly change: UseMutationResult<Dashboard, Error, Edit>;
  /** The dashboard as it was when this began, or when the user was last told of a clash. */
  readonly seen: Dashboard;
}

/** A dashboard's edits are saved one after another, in the order in which they were made. */
export function useEdit(dashboard: Dashboard): Editing {
  const { id } = dashboard;
  const [seen, setSeen] = useState(dashboard);
  const change = useMutation({
    mutationKey: [DASHBOARDS, id],
    scope: { id },
    mutationFn: (edit: Edit) => saveEdit(id, edit),
    onError: (error) => error instanceof Clash && setSeen(error.latest),
  });
  return { change, seen };
}

/** The edits that are on their way, so that the page can show them at once. */
export function usePendingEdits(id: string): Edit[] {
  return useMutationState({
    filters: { mutationKey: [DASHBOARDS, id], status: 'pending' },
    select: ({ state }) => state.variables as Edit,
  });
}

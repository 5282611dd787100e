import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { api } from '../api/client.ts';
import { queryClient } from '../api/queries.ts';
import { FormDialog } from '../components/form-dialog.tsx';
import { isConflict } from './use-edit.ts';

export interface DeleteDialogProps {
  /** Of the list that holds it. */
  readonly path: string;
  readonly item: { readonly id: string; readonly name: string; readonly revision: number };
  onClose(): void;
  onDeleted(): void;
}

export function DeleteDialog({ path, item, onClose, onDeleted }: DeleteDialogProps): ReactNode {
  const own = `${path}/${item.id}`;
  const [revision, setRevision] = useState(item.revision);
  const change = useMutation({
    mutationFn: () => api(own, { method: 'DELETE', params: { revision } }),
    onError: async (error) => isConflict(error) && setRevision((await api<typeof item>(own)).revision),
    async onSuccess() {
      await queryClient.invalidateQueries({ queryKey: [path], refetchType: 'all' });
      onDeleted();
      queryClient.removeQueries({ queryKey: [own], type: 'inactive' });
    },
  });
  return (
    <FormDialog
      title={`Delete ${item.name}?`}
      action={isConflict(change.error) ? 'Delete anyway' : 'Delete'}
      isDestructive
      onSubmit={() => change.mutate()}
      {...{ change, onClose }}
    >
      <p className="text-soft">It goes for everyone, and cannot be brought back.</p>
    </FormDialog>
  );
}

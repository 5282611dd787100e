import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import { send } from '../../../api/client.ts';
import { queryClient } from '../../../api/queries.ts';
import { FormDialog } from '../../../components/form-dialog.tsx';
import { plural } from '../../../format/numbers.ts';
import { useHref } from '../../../state/url.ts';
import { TextField } from '../form-fields.tsx';
import { type EditorProps, streamRoute } from './stream-api.ts';

export function DeleteStreamDialog({
  name,
  rows,
  onClose,
}: EditorProps & { rows: number | undefined }): ReactNode {
  const [typed, setTyped] = useState('');
  const [, navigate] = useLocation();
  const href = useHref();
  const remove = useMutation({
    async mutationFn() {
      if (typed.trim() !== name) throw new Error("That is not the stream's name.");
      await send(streamRoute(name), { method: 'DELETE' });
    },
    onSuccess() {
      // Dropped, not fetched again, since those about this stream would now fail.
      queryClient.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== '/api/v1/me' });
      navigate(href('/settings/streams'), { replace: true });
    },
  });
  return (
    <FormDialog
      title={`Delete ${name}?`}
      action="Delete the stream"
      isDestructive
      change={remove}
      onSubmit={remove.mutate}
      onClose={onClose}
    >
      <p className="text-soft">
        This deletes its settings and {rows === undefined ? 'its rows' : plural(rows, 'row')} for good. A
        sender that is still running makes the stream again, with no policies.
      </p>
      <TextField label="Type its name to confirm" required value={typed} onChange={setTyped} />
    </FormDialog>
  );
}

import { KeyRound, Pencil, Plus, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { roles } from '../../../../shared/auth/roles.ts';
import { useApi } from '../../../api/queries.ts';
import { Badge } from '../../../components/badge.tsx';
import { Button, IconButton } from '../../../components/button.tsx';
import { Panel } from '../../../components/layout.tsx';
import { Empty, Loaded, Notice } from '../../../components/states.tsx';
import { type Column, Table } from '../../../components/table.tsx';
import { formatCount, plural } from '../../../format/numbers.ts';
import { formatDay, formatTime } from '../../../format/times.ts';
import { useCaller } from '../../../state/session.ts';
import { setUrlParams, useUrlParam } from '../../../state/url.ts';
import { Filter, useFilter } from '../filter.tsx';
import { Quiet } from '../setting.tsx';
import { type ApiKey, KEYS_PATH } from './api-key.ts';
import { ChangeKeyDialog, NewKeyDialog, RevokeKeyDialog } from './key-dialogs.tsx';
import { RolesPanel } from './roles-panel.tsx';

const MAX_SHOWN = 300;

const columns: readonly Column<ApiKey>[] = [
  {
    title: 'Name',
    className: 'w-3/5 max-w-0 min-w-36',
    sortBy: ({ name }) => name,
    cell: ({ name, status }) => (
      <span className="flex items-center gap-2">
        <span className="truncate font-medium" title={name}>
          {name}
        </span>
        {status === 'expired' && <Badge tone="warn">Expired</Badge>}
      </span>
    ),
  },
  {
    title: 'Id',
    className: '@max-4xl:hidden',
    cell: ({ id }) => <code className="text-faint text-sm">{id}</code>,
  },
  {
    title: 'Role',
    sortBy: ({ role }) => role,
    cell: ({ role }) => <Badge tone={role === 'admin' ? 'accent' : 'neutral'}>{role}</Badge>,
  },
  {
    title: 'Streams',
    className: 'w-2/5 max-w-0 min-w-24 truncate',
    cell: ({ streams }) =>
      streams ? <span title={streams.join(', ')}>{streams.join(', ')}</span> : <Quiet>All</Quiet>,
  },
  {
    title: 'Rate limit',
    isNumber: true,
    className: '@max-3xl:hidden',
    cell: ({ requests_per_minute: limit }) => (limit ? `${formatCount(limit)}/min` : <Quiet>Default</Quiet>),
  },
  {
    title: 'Created',
    isNumber: true,
    className: 'text-soft',
    sortBy: (key) => key.created_at,
    cell: (key) => formatDay(key.created_at),
  },
  {
    title: 'Expires',
    isNumber: true,
    className: 'text-soft',
    sortBy: ({ expires_at: time }) => (time ? Date.parse(time) : Number.MAX_SAFE_INTEGER),
    cell: ({ expires_at: time }) => (time ? formatTime(time, 'minute') : <Quiet>Never</Quiet>),
  },
  { title: 'Actions', isNumber: true, cell: (apiKey) => <KeyActions apiKey={apiKey} /> },
];

export function KeysTab(): ReactNode {
  const { id, unlimited_admin: managesKeys } = useCaller();
  return (
    <>
      {id === 'anonymous' && (
        <Notice tone="warn">
          This server has no admin key, so a request with no key may do anything. Set LAKELET_ADMIN_KEY to
          demand one.
        </Notice>
      )}
      {managesKeys && <Keys />}
      <RolesPanel />
    </>
  );
}

function Keys(): ReactNode {
  const query = useApi<{ keys: ApiKey[] }>(KEYS_PATH, {}, { staleTime: 0 });
  const [asked] = useUrlParam('new');
  const newRole = roles.find((role) => role === asked);
  const showDialog = (role: string | null): void => setUrlParams({ new: role }, { replace: true });
  const matches = useFilter();
  const all = query.data?.keys ?? [];
  const found = all
    .filter(({ name, id, role, streams }) => matches(name, id, role, ...(streams ?? [])))
    .reverse();
  const actions = (
    <>
      <Filter label="Find a key" />
      <Button look="primary" icon={Plus} onClick={() => showDialog('viewer')}>
        New key
      </Button>
    </>
  );
  const empty = (): ReactNode =>
    all.length === 0 ? (
      <Empty title="There are no API keys yet" icon={KeyRound}>
        Give each sender and script its own, so that one can be revoked alone.
      </Empty>
    ) : (
      found.length === 0 && <Empty title="No key matches" icon={KeyRound} />
    );
  const cut = found.length > MAX_SHOWN ? `, of which the newest ${MAX_SHOWN} that match are shown` : '';
  return (
    <Panel title="API keys" note={all.length > 0 && plural(all.length, 'key') + cut} actions={actions} flush>
      <Loaded query={query} empty={empty}>
        {() => (
          <Table label="API keys" rows={found.slice(0, MAX_SHOWN)} columns={columns} keyOf={({ id }) => id} />
        )}
      </Loaded>
      {newRole && <NewKeyDialog firstRole={newRole} onClose={() => showDialog(null)} />}
    </Panel>
  );
}

function KeyActions({ apiKey }: { apiKey: ApiKey }): ReactNode {
  const [open, setOpen] = useState<'change' | 'revoke'>();
  const dialog = { apiKey, onClose: () => setOpen(undefined) };
  return (
    <div className="flex justify-end whitespace-normal text-left normal-nums">
      <IconButton icon={Pencil} label={`Change ${apiKey.name}`} onClick={() => setOpen('change')} />
      <IconButton icon={Trash2} label={`Revoke ${apiKey.name}`} onClick={() => setOpen('revoke')} />
      {open === 'change' && <ChangeKeyDialog {...dialog} />}
      {open === 'revoke' && <RevokeKeyDialog {...dialog} />}
    </div>
  );
}

import { Check } from 'lucide-react';
import type { ReactNode } from 'react';
import { type Permission, permits, roles } from '../../../../shared/auth/roles.ts';
import { Panel } from '../../../components/layout.tsx';
import { type Column, Table } from '../../../components/table.tsx';
import { useCaller } from '../../../state/session.ts';

type Ability = readonly [Permission, string];

/** The permissions that some route asks for. */
const abilities: readonly Ability[] = [
  ['ingest:write', 'Send telemetry'],
  ['streams:read', 'Explore logs, traces and metrics, and see streams'],
  ['query:execute', 'Run SQL, save queries, and export whole streams'],
  ['settings:manage', 'Manage streams, keys and the pipeline'],
];

const columns: readonly Column<Ability>[] = [
  { title: 'May', className: 'w-full', cell: ([, text]) => text },
  ...roles.map(
    (role): Column<Ability> => ({
      title: role,
      className: '@4xl:min-w-28 text-center!',
      cell: ([permission]) =>
        permits(role, permission) ? (
          <Check role="img" aria-label="Yes" size={14} className="inline text-ok" />
        ) : (
          <span className="sr-only">No</span>
        ),
    }),
  ),
];

export function RolesPanel(): ReactNode {
  const { role, streams } = useCaller();
  return (
    <Panel title="Roles" note={`Yours is ${role}, on ${streams?.join(', ') ?? 'every stream'}`} flush>
      <Table label="Roles" rows={abilities} columns={columns} keyOf={([permission]) => permission} />
    </Panel>
  );
}

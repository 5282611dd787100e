import type { ReactNode } from 'react';
import type { ArrowSchema } from '../../../../shared/parseable/arrow-schema.ts';
import type { StreamDetails } from '../../../../shared/streams/stream-summary.ts';
import { useApi } from '../../../api/queries.ts';
import { Panel } from '../../../components/layout.tsx';
import { Empty, Loaded } from '../../../components/states.tsx';
import { type Column, Table } from '../../../components/table.tsx';
import { plural } from '../../../format/numbers.ts';
import { Filter, useFilter } from '../filter.tsx';
import { streamRoute } from './stream-api.ts';

type ArrowField = ArrowSchema['fields'][number];

const sqlTypes: Readonly<Record<string, string>> = {
  Utf8: 'varchar',
  Int64: 'bigint',
  Float64: 'double',
  Boolean: 'boolean',
  Binary: 'varbinary',
  Date32: 'date',
};

function typeOf({ data_type: type }: ArrowField): string {
  if (typeof type === 'string') return sqlTypes[type] ?? type;
  return 'List' in type ? `array(${typeOf(type.List)})` : 'timestamp';
}

const sentAs = ({ metadata }: ArrowField): string => metadata['lakelet.key'] ?? '';
const nameOf = ({ name }: ArrowField): string => name;

const column = (title: string, textOf: (field: ArrowField) => string, look: string): Column<ArrowField> => ({
  title,
  sortBy: textOf,
  cell: (field) => <span className={`font-mono text-sm ${look}`}>{textOf(field)}</span>,
});

const columns = [
  { ...column('Column', nameOf, 'wrap-anywhere'), className: 'w-2/5' },
  { ...column('Type', typeOf, 'text-soft'), className: 'w-1/5' },
  column('Sent as', sentAs, 'wrap-anywhere text-soft'),
];

export function SchemaTab({ stream }: { stream: StreamDetails }): ReactNode {
  const query = useApi<ArrowSchema>(streamRoute(stream.name, '/schema'));
  const matches = useFilter();
  const shown = query.data?.fields.filter((field) => matches(field.name, sentAs(field))) ?? [];
  return (
    <Panel
      title="Columns"
      note={query.data && plural(query.data.fields.length, 'column')}
      actions={<Filter label="Find a column" />}
      flush
    >
      <Loaded
        query={query}
        empty={() => shown.length === 0 && <Empty title="No column has that in its name" />}
      >
        {() => <Table label="Columns" rows={shown} columns={columns} keyOf={nameOf} />}
      </Loaded>
    </Panel>
  );
}

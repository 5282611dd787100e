import { type ReactNode, useState } from 'react';
import type { StreamDetails } from '../../../../shared/streams/stream-summary.ts';
import { send } from '../../../api/client.ts';
import { headerText } from '../../../api/header-text.ts';
import { FormDialog } from '../../../components/form-dialog.tsx';
import { Panel } from '../../../components/layout.tsx';
import { Empty } from '../../../components/states.tsx';
import { type Column, Table } from '../../../components/table.tsx';
import { formatBytes, formatCount } from '../../../format/numbers.ts';
import { TextField } from '../form-fields.tsx';
import { Quiet, Setting, SettingList } from '../setting.tsx';
import { type EditorProps, streamRoute, useMayChange, useStreamChange } from './stream-api.ts';

type Day = StreamDetails['days'][number];

export const partitionHint =
  'Up to three fields, with commas between them. Choose ones that have few values.';

const amount = (title: string, field: Exclude<keyof Day, 'date'>): Column<Day> => ({
  title,
  isNumber: true,
  className: '@4xl:min-w-28',
  cell: (day) => (field.endsWith('bytes') ? formatBytes : formatCount)(day[field]),
  sortBy: (day) => day[field],
});

export function PartitionsTab({ stream }: { stream: StreamDetails }): ReactNode {
  const { name, days, time_partition: timeField, custom_partition: fields } = stream;
  const mayChange = useMayChange(name);
  const largest = Math.max(...days.map(({ bytes }) => bytes));
  const dayColumn: Column<Day> = {
    title: 'Day',
    className: 'w-full',
    sortBy: ({ date }) => date,
    cell: ({ date, bytes }) => (
      <span className="flex items-center gap-4">
        <span className="whitespace-nowrap font-medium tabular-nums">{date}</span>
        <span className="max-w-120 flex-1">
          <span
            className="block h-1.5 min-w-0.5 rounded-full bg-accent/60"
            style={{ width: `${(bytes / largest) * 100}%` }}
          />
        </span>
      </span>
    ),
  };
  const columns = [
    dayColumn,
    amount('Rows', 'rows'),
    amount('Size', 'bytes'),
    ...(days.some((day) => day.tiered_bytes > 0) ? [amount('Tiered', 'tiered_bytes')] : []),
    amount('Files', 'files'),
    ...(days.some((day) => day.partitions > 1) ? [amount('Partitions', 'partitions')] : []),
  ];
  return (
    <>
      <SettingList>
        <Setting name="Time field" about="Dates each row, and so decides its day. It never changes.">
          {timeField ? (
            <code>{timeField}</code>
          ) : (
            <Quiet>None: OTLP goes by its own times, and JSON by its arrival</Quiet>
          )}
        </Setting>
        <Setting
          name="Custom partitions"
          about="Divide each day's files, so that a filter on one of them reads less."
          editor={mayChange && ((close) => <PartitionDialog name={name} fields={fields} onClose={close} />)}
        >
          {fields.length > 0 ? <code>{fields.join(', ')}</code> : <Quiet>None</Quiet>}
        </Setting>
      </SettingList>
      <Panel title="Days" note="In UTC" flush>
        {days.length > 0 ? (
          <Table label="Days" rows={days.toReversed()} columns={columns} keyOf={({ date }) => date} />
        ) : (
          <Empty title="This stream has no rows" />
        )}
      </Panel>
    </>
  );
}

function PartitionDialog({ name, fields, onClose }: EditorProps & { fields: readonly string[] }): ReactNode {
  const [text, setText] = useState(fields.join(', '));
  const headers = { 'x-p-update-stream': 'true', 'x-p-custom-partition': headerText(text) };
  const save = useStreamChange(() => send(streamRoute(name), { method: 'PUT', headers }).then(onClose));
  return (
    <FormDialog
      title="Custom partitions"
      action="Save"
      change={save}
      onSubmit={save.mutate}
      onClose={onClose}
    >
      <TextField
        label="Partition by"
        placeholder="None"
        hint={`${partitionHint} Stored files are not rewritten.`}
        value={text}
        onChange={setText}
      />
    </FormDialog>
  );
}

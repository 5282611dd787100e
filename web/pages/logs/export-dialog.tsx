import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { uiLimits } from '../../../shared/limits.ts';
import { Segmented } from '../../components/form.tsx';
import { FormDialog } from '../../components/form-dialog.tsx';
import { download } from '../../format/download.ts';
import { formatCount, plural } from '../../format/numbers.ts';
import { exportFormats } from './export-formats.ts';
import { fetchLogs, filterParams } from './log-pages.ts';
import type { LogView } from './use-log-view.ts';

type Extension = keyof typeof exportFormats;

const formatChoices = [
  { value: 'csv', label: 'CSV' },
  { value: 'jsonl', label: 'JSON lines' },
] as const;
const hints: Readonly<Record<Extension, string>> = {
  csv: 'with the columns of the list. Text that a spreadsheet would run as a formula gets an apostrophe before it.',
  jsonl: 'each in full, as the API gives it.',
};
const sizeChoices = [1000, 10_000, uiLimits.maxLogs].map((size) => ({
  value: String(size),
  label: formatCount(size),
}));

/** Pages through the search as the list does, so whoever may see the logs may save them. */
export function ExportDialog({ view, onClose }: { view: LogView; onClose(): void }): ReactNode {
  const [extension, setExtension] = useState<Extension>('csv');
  const [size, setSize] = useState('10000');
  const [progress, setProgress] = useState(0);
  const running = useRef<AbortController>(undefined);
  useEffect(() => () => running.current?.abort(), []);
  const change = useMutation({
    mutationFn: async () => {
      running.current = new AbortController();
      const format = exportFormats[extension];
      const params = { ...filterParams(view), sort: view.sort };
      const parts = [format.header(view.columns)];
      let cursor: string | null = null;
      let count = 0;
      do {
        setProgress(count);
        const page = await fetchLogs(params, cursor, Number(size) - count, running.current.signal);
        parts.push(page.logs.map((log) => format.line(log, view.columns)).join(''));
        count += page.logs.length;
        cursor = page.next_cursor;
      } while (cursor && count < Number(size));
      const time = view.range.params.end_time.replace(/[-:]|\.\d+/g, '');
      download(`${view.stream || 'logs'}-${time}.${extension}`, format.type, parts);
    },
  });
  return (
    <FormDialog
      title="Export logs"
      action="Download"
      change={change}
      onSubmit={() => change.mutate(undefined, { onSuccess: onClose })}
      onClose={onClose}
    >
      <div className="grid grid-cols-[auto_1fr] items-center justify-items-start gap-x-4 gap-y-2">
        <span className="text-soft">Format</span>
        <Segmented<Extension>
          label="Format"
          value={extension}
          choices={formatChoices}
          onChange={setExtension}
        />
        <span className="text-soft">At most</span>
        <Segmented label="At most" value={size} choices={sizeChoices} onChange={setSize} />
      </div>
      <p role="status" className="min-h-9 text-faint text-sm">
        {change.isPending
          ? `${plural(progress, 'log')} read…`
          : `The ${view.sort} logs that match, ${hints[extension]}`}
      </p>
    </FormDialog>
  );
}

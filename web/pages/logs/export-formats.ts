import type { Log } from '../../../shared/logs/log-schemas.ts';
import { csvLine } from '../../format/csv.ts';
import type { LogColumn } from './columns.ts';
import { messageOf } from './log-values.ts';

export interface ExportFormat {
  readonly type: string;
  header(columns: readonly LogColumn[]): string;
  line(log: Log, columns: readonly LogColumn[]): string;
}

/** Without it, Excel reads UTF-8 as the system's code page. */
const BYTE_ORDER_MARK = '\ufeff';

/** By their files' extensions. */
export const exportFormats: Readonly<Record<'csv' | 'jsonl', ExportFormat>> = {
  csv: {
    type: 'text/csv',
    header: (columns) => BYTE_ORDER_MARK + csvLine(['time', ...columns.map(({ name }) => name), 'message']),
    line: (log, columns) => csvLine([log.time, ...columns.map(({ read }) => read(log)), messageOf(log)]),
  },
  jsonl: {
    type: 'application/x-ndjson',
    header: () => '',
    line: (log) => `${JSON.stringify(log)}\n`,
  },
};

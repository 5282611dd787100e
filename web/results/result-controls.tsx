import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import type { View } from '../../shared/saved/saved-schemas.ts';
import { type Display, displays, units } from '../../shared/saved/vocabulary.ts';
import { IconButton } from '../components/button.tsx';
import { Segmented, Select } from '../components/form.tsx';
import { csvLine } from '../format/csv.ts';
import { download } from '../format/download.ts';
import type { Rows } from './result.ts';
import { displayNames, unitNames } from './units.ts';

type Look = Pick<View, 'display' | 'unit'>;

export function LookControls(props: {
  look: Look;
  choices?: readonly Display[];
  onChange(change: Partial<Look>): void;
}): ReactNode {
  const { look, choices = displays, onChange } = props;
  return (
    <>
      <Segmented
        label="Show as"
        value={look.display}
        choices={choices.map((value) => ({ value, label: displayNames[value] }))}
        onChange={(display) => onChange({ display })}
      />
      <Select
        aria-label="Unit"
        value={look.unit}
        choices={units.map((value) => ({ value, label: unitNames[value] }))}
        onChange={(unit) => onChange({ unit })}
      />
    </>
  );
}

/** From the rows at hand, since asking again might be billed again. */
export function DownloadCsv({ table: { columns, rows } }: { table: Rows }): ReactNode {
  const save = (): void =>
    download(
      'result.csv',
      'text/csv',
      [columns.map(({ name }) => name), ...rows].map((row) => csvLine(row)),
    );
  return <IconButton icon={Download} label="Download CSV" onClick={save} />;
}

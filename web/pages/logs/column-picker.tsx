import { Columns3 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Button } from '../../components/button.tsx';
import { Checkbox, Input } from '../../components/form.tsx';
import { Popover } from '../../components/overlays.tsx';
import { fieldsLike } from '../../search/completion.ts';
import { setUrlParams } from '../../state/url.ts';
import { type LogView, toggleColumn } from './use-log-view.ts';

export function ColumnPicker({ view }: { view: LogView }): ReactNode {
  const button = { icon: Columns3, look: 'quiet', title: 'Columns', 'aria-label': 'Columns' } as const;
  return (
    <Popover label="Columns" button={button} className="w-80">
      {() => <ColumnChoices view={view} />}
    </Popover>
  );
}

function ColumnChoices({ view }: { view: LogView }): ReactNode {
  const [wanted, setWanted] = useState('');
  const shown = view.columns.map(({ name }) => name);
  // Those shown at the opening come first, and nothing moves as boxes are ticked.
  const [first] = useState(shown);
  const others = fieldsLike(view.fields ?? [], wanted).map(({ name }) => name);
  const names = [...new Set([...(wanted ? [] : first), ...others])].filter((name) => name !== 'body');
  return (
    <div className="flex flex-col text-sm">
      <div className="flex gap-1 border-b p-2">
        <Input
          type="search"
          aria-label="Find a column"
          placeholder="Find a field"
          value={wanted}
          onChange={({ target }) => setWanted(target.value)}
          className="flex-1"
        />
        <Button look="quiet" onClick={() => setUrlParams({ column: null })}>
          Reset
        </Button>
      </div>
      <div className="flex max-h-80 flex-col overflow-y-auto px-3 py-1.5">
        {names.map((name) => (
          <Checkbox
            key={name}
            label={<span className="truncate">{name}</span>}
            checked={shown.includes(name)}
            onChange={() => toggleColumn(view, name)}
          />
        ))}
        {names.length === 0 && <p className="py-1 text-faint">No field has that name.</p>}
      </div>
    </div>
  );
}

import clsx from 'clsx';
import { ChevronRight, Plus } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import { useApi } from '../../api/queries.ts';
import { IconButton } from '../../components/button.tsx';
import { Empty, Loaded } from '../../components/states.tsx';
import { schemaPath } from '../../editor/sql-language.ts';
import { columnsOf, quoted, type StreamSchema, sqlName, streamsIn } from '../../editor/sql-names.ts';
import { setUrlParams, useUrlParams } from '../../state/url.ts';

interface TreeProps {
  /** In lower case. It narrows the open stream's columns, and the other streams by name. */
  readonly filter: string;
  /** Gets a name as SQL. */
  onPick(name: string): void;
}

/** No stream can have this name. */
const NONE_OPEN = '*';

/** One stream is open at a time: at first, the one that the query reads. */
export function SchemaTree({ filter, onPick }: TreeProps): ReactNode {
  const list = useApi<{ name: string }[]>('/api/v1/logstream');
  const names = list.data?.map(({ name }) => name) ?? [];
  const params = useUrlParams();
  const open = params.get('stream') ?? streamsIn(params.get('q') ?? '', names)[0];
  const shown = names.filter((name) => name === open || name.toLowerCase().includes(filter));
  const none = filter ? (
    <Empty title="No stream matches">Open a stream to filter its columns.</Empty>
  ) : (
    <Empty title="No streams yet" />
  );
  return (
    <Loaded query={list} empty={() => shown.length === 0 && none}>
      {() => (
        <ul aria-label="Streams">
          {shown.map((name) => (
            <li key={name}>
              <div className="group sticky top-0 flex rounded-md bg-surface hover:bg-wash">
                <button
                  type="button"
                  aria-expanded={name === open}
                  onClick={() =>
                    setUrlParams({ stream: name === open ? NONE_OPEN : name }, { replace: true })
                  }
                  className="flex h-7 min-w-0 flex-1 items-center gap-1 rounded-md px-1 font-medium"
                >
                  <ChevronRight
                    size={14}
                    className={clsx('shrink-0 text-faint', name === open && 'rotate-90')}
                  />
                  <span className="truncate">{name}</span>
                </button>
                <IconButton
                  icon={Plus}
                  label={`Insert ${name}`}
                  onClick={() => onPick(sqlName(name))}
                  className="pointer-fine:opacity-0 focus:opacity-100 group-hover:opacity-100"
                />
              </div>
              {name === open && <Columns stream={name} {...{ filter, onPick }} />}
            </li>
          ))}
        </ul>
      )}
    </Loaded>
  );
}

function Columns({ stream, filter, onPick }: TreeProps & { stream: string }): ReactNode {
  const schema = useApi<StreamSchema>(schemaPath(stream));
  const columns = useMemo(() => (schema.data ? columnsOf(schema.data) : []), [schema.data]);
  const shown = columns.filter(({ name, key = '' }) => `${name} ${key}`.toLowerCase().includes(filter));
  const none = <p className="py-1 pl-5.5 text-faint text-sm">No column {filter ? 'matches' : 'yet'}.</p>;
  return (
    <Loaded query={schema} loadingClass="h-20" empty={() => shown.length === 0 && none}>
      {() => (
        <ul aria-label={`Columns of ${stream}`} className="mb-1">
          {shown
            .toSorted((a, b) => Number(a.key !== undefined) - Number(b.key !== undefined))
            .map(({ name, key, type }) => (
              <li key={name}>
                <button
                  type="button"
                  title={key === undefined ? name : `${key}, in the column ${name}`}
                  onClick={() => onPick(key === undefined ? sqlName(name) : quoted(key))}
                  className="flex h-6 w-full items-center gap-2 rounded-md pr-2 pl-5.5 hover:bg-wash"
                >
                  <span className="flex-1 truncate text-left font-mono text-sm text-soft">{key ?? name}</span>
                  <span className="text-faint text-xs">{type}</span>
                </button>
              </li>
            ))}
        </ul>
      )}
    </Loaded>
  );
}

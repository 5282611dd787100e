import { SlidersHorizontal } from 'lucide-react';
import type { ReactNode } from 'react';
import type { EngineName } from '../../../shared/query/query-engine.ts';
import { Field, Select } from '../../components/form.tsx';
import { Popover } from '../../components/overlays.tsx';
import { formatCount } from '../../format/numbers.ts';
import { type SqlRequest, sqlRequest } from '../../results/run-sql.ts';
import { useTimeRange } from '../../state/time-range.ts';
import { useUrlChoice, useUrlParam } from '../../state/url.ts';

export const engineNames: Readonly<Record<EngineName, string>> = { duckdb: 'DuckDB', athena: 'Athena' };

const engines = ['auto', 'duckdb', 'athena'] as const;
const limits = ['10000', '100', '1000', '100000'] as const;

/** With the URL's time range and options. */
export function useRequest(sql: string): SqlRequest {
  const range = useTimeRange();
  const [scope] = useUrlParam('range');
  const [engine] = useUrlChoice('engine', engines);
  const [limit] = useUrlChoice('limit', limits);
  return {
    ...sqlRequest(sql, scope === 'all' ? undefined : range),
    engine: engine === 'auto' ? undefined : engine,
    limit: Number(limit),
  };
}

export function QueryOptions(): ReactNode {
  const [engine, setEngine] = useUrlChoice('engine', engines);
  const [limit, setLimit] = useUrlChoice('limit', limits);
  const children = <span className="max-lg:sr-only">Options</span>;
  return (
    <Popover
      label="Options"
      button={{ look: 'quiet', icon: SlidersHorizontal, children }}
      className="w-60 p-3"
    >
      {() => (
        <div className="flex flex-col gap-3">
          <Field label="Engine">
            <Select
              value={engine}
              choices={engines.map((value) => ({
                value,
                label: value === 'auto' ? 'Chosen for each query' : engineNames[value],
              }))}
              onChange={setEngine}
            />
          </Field>
          <Field label="Most rows">
            <Select
              value={limit}
              choices={limits.toSorted().map((value) => ({ value, label: formatCount(Number(value)) }))}
              onChange={setLimit}
            />
          </Field>
        </div>
      )}
    </Popover>
  );
}

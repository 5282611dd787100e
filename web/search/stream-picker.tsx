import { useQuery } from '@tanstack/react-query';
import { ChevronDown, Database } from 'lucide-react';
import pMap from 'p-map';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { Button } from '../components/button.tsx';
import { Popover } from '../components/overlays.tsx';
import { Empty, Loaded } from '../components/states.tsx';
import { formatAgo } from '../format/times.ts';
import type { Signal } from './use-fields.ts';

export interface StreamPickerProps {
  readonly signal: Signal;
  /** Empty for the signal's own, here and in `onChange`. */
  readonly value: string;
  onChange(stream: string): void;
}

/** What this reads of a stream's `info`. A stream of JSON events counts as logs. */
export interface StreamInfo {
  readonly telemetryType: string;
  readonly latestEventAt?: string;
}

const PATH = '/api/v1/logstream';
const CONCURRENT_REQUESTS = 4;

export function StreamPicker({ signal, value, onChange }: StreamPickerProps): ReactNode {
  const current = value || signal;
  const caption = (
    <>
      <span className="max-w-40 truncate">{current}</span>
      <ChevronDown size={12} className="text-faint" />
    </>
  );
  const button = { icon: Database, children: caption, title: 'Stream', 'aria-label': `Stream: ${current}` };
  return (
    <Popover label="Streams" button={button} className="w-72">
      {(close) => (
        <StreamChoices
          signal={signal}
          value={current}
          onChange={(name) => {
            onChange(name === signal ? '' : name);
            close();
          }}
        />
      )}
    </Popover>
  );
}

/** Only `info` says what a stream holds, so this asks once for each, and not until the list is opened. */
function StreamChoices({ signal, value, onChange }: StreamPickerProps): ReactNode {
  const query = useQuery({
    queryKey: [PATH, 'with info'],
    queryFn: async (context) => {
      const call = { signal: context.signal };
      const withInfo = async ({ name }: { name: string }): Promise<StreamInfo & { name: string }> => ({
        ...(await api<StreamInfo>(`${PATH}/${encodeURIComponent(name)}/info`, call)),
        name,
      });
      return pMap(await api<{ name: string }[]>(PATH, call), withInfo, { concurrency: CONCURRENT_REQUESTS });
    },
    select: (streams) => streams.filter(({ telemetryType }) => telemetryType === signal),
  });
  return (
    <Loaded
      query={query}
      loadingClass="h-20"
      empty={({ length }) => length === 0 && <Empty title={`No stream holds ${signal}`} />}
    >
      {(streams) => (
        <div className="flex flex-col p-1.5">
          {streams.map(({ name, latestEventAt }) => (
            <Button key={name} look="quiet" aria-pressed={name === value} onClick={() => onChange(name)}>
              <span className="flex-1 truncate text-left">{name}</span>
              <span className="font-normal text-faint">
                {latestEventAt ? formatAgo(latestEventAt) : 'empty'}
              </span>
            </Button>
          ))}
        </div>
      )}
    </Loaded>
  );
}

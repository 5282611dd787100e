import type { ReactNode } from 'react';
import type {
  PiiPolicy,
  Policies,
  SamplingPolicy,
  SamplingRule,
  TailSamplingPolicy,
} from '../../../../shared/policies/policy.ts';
import type { StreamDetails } from '../../../../shared/streams/stream-summary.ts';
import { useApi } from '../../../api/queries.ts';
import { Loaded } from '../../../components/states.tsx';
import { formatDuration } from '../../../format/numbers.ts';
import { Quiet, Setting, SettingList } from '../setting.tsx';
import { streamRoute, useMayChange } from '../streams/stream-api.ts';
import { actionLabels, PiiDialog, piiTypeLabels } from './pii-dialog.tsx';
import { percentOf } from './policy-drafts.ts';
import { SamplingDialog, TailSamplingDialog } from './sampling-dialogs.tsx';

/** What is done, and to what. */
type Line = readonly [verb: string, object: string];

const keep = (rate: number): string => `Keep ${percentOf(rate)}%`;

export function PoliciesTab({ stream: { name, kind } }: { stream: StreamDetails }): ReactNode {
  const query = useApi<Policies>(streamRoute(name, '/policies'));
  const mayChange = useMayChange(name);
  return (
    <Loaded query={query}>
      {({ pii, sampling, tail_sampling: tail }) => (
        <SettingList>
          <Setting
            name="Personal data"
            about="Found and hidden before anything is queued. Earlier rows stay as they are."
            editor={mayChange && ((close) => <PiiDialog name={name} policy={pii} onClose={close} />)}
          >
            <Lines lines={pii && piiLines(pii)} />
          </Setting>
          {(sampling || kind !== 'metrics') && (
            <Setting
              name="Sampling"
              about="Keeps a share of what arrives. At one rate, a trace is kept or dropped whole."
              editor={
                mayChange && ((close) => <SamplingDialog name={name} policy={sampling} onClose={close} />)
              }
            >
              <Lines lines={sampling && samplingLines(sampling)} />
            </Setting>
          )}
          {(tail || kind === 'traces' || kind === null) && (
            <Setting
              name="Tail sampling"
              about="Thins stored traces, and keeps every one that failed or was slow."
              editor={
                mayChange && ((close) => <TailSamplingDialog name={name} policy={tail} onClose={close} />)
              }
            >
              <Lines lines={tail && tailLines(tail)} />
            </Setting>
          )}
        </SettingList>
      )}
    </Loaded>
  );
}

function Lines({ lines }: { lines: readonly Line[] | undefined }): ReactNode {
  if (!lines) return <Quiet>Off</Quiet>;
  return [...lines.entries()].map(([place, [verb, object]]) => (
    <p key={place} className="flex gap-3">
      <span className="min-w-20 shrink-0 font-medium tabular-nums">{verb}</span>{' '}
      <span className="text-soft">{object}</span>
    </p>
  ));
}

function piiLines({ default_action: fallback, types, fields, patterns }: PiiPolicy): Line[] {
  const rules = [
    ...piiTypeLabels.map(([type, what]) => ({ action: types[type] ?? fallback, what })),
    ...Object.entries(fields).map(([field, action]) => ({ action, what: `the field ${field}` })),
    ...patterns.map(({ regex, action = fallback }) => ({ action, what: `/${regex}/` })),
  ];
  return Object.entries(actionLabels).flatMap(([action, verb]): Line[] => {
    const targets = rules.filter((rule) => rule.action === action).map(({ what }) => what);
    return targets.length > 0 ? [[verb, targets.join(', ')]] : [];
  });
}

function samplingLines({ rules, default_rate: rate }: SamplingPolicy): Line[] {
  return [
    ...rules.map((rule): Line => [keep(rule.rate), `where ${conditionOf(rule)}`]),
    [keep(rate), rules.length > 0 ? 'of the rest' : 'of all rows'],
  ];
}

function conditionOf({ service, attribute }: SamplingRule): string {
  const value = attribute?.value === undefined ? 'set' : JSON.stringify(attribute.value);
  return [service && `the service is ${service}`, attribute && `${attribute.key} is ${value}`]
    .filter(Boolean)
    .join(' and ');
}

function tailLines({ rate, slow_ms: slowMs, wait_minutes: wait }: TailSamplingPolicy): Line[] {
  return [
    [
      keep(1),
      `of traces with a span that failed${slowMs ? `, or took ${formatDuration(slowMs)} or more` : ''}`,
    ],
    [keep(rate), `of the rest, judged ${wait} min after they end`],
  ];
}

import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { rootUrl } from '../../api/client.ts';
import { Segmented } from '../../components/form.tsx';
import { CodeBlock } from '../../components/layout.tsx';
import { useCaller } from '../../state/session.ts';
import { useUrlChoice } from '../../state/url.ts';
import { type Sender, senders, snippets } from './snippets.ts';

const endpoint = rootUrl.href.slice(0, -1);

const about: Readonly<Record<Sender, { label: string; note: string }>> = {
  curl: { label: 'curl', note: 'Sends one log line, to see that all is well.' },
  sdk: { label: 'SDK', note: 'Set these, and start a program that has an OpenTelemetry SDK.' },
  collector: {
    label: 'Collector',
    note: 'Add this to a collector that has an otlp receiver. Older releases call the exporter otlphttp.',
  },
};

export function SendData(): ReactNode {
  const { id, unlimited_admin: makesKeys } = useCaller();
  const [sender, setSender] = useUrlChoice('sender', senders);
  const needsKey = id !== 'anonymous';
  return (
    <div className="flex flex-col gap-5">
      <Step title="OTLP endpoint">
        <CodeBlock text={endpoint} />
        <p className="text-faint">
          {needsKey ? (
            <>
              Senders need a key with the role ingest, which the lines below read from{' '}
              <code>LAKELET_KEY</code>.{' '}
              {makesKeys ? (
                <Link to="/settings/keys?new=ingest" className="link underline">
                  Create a key
                </Link>
              ) : (
                'Ask an admin for one.'
              )}
            </>
          ) : (
            'This server has no key, so it takes data from this machine only.'
          )}
        </p>
      </Step>
      <Step
        title="Send from"
        control={
          <Segmented
            label="Send from"
            value={sender}
            choices={senders.map((value) => ({ value, label: about[value].label }))}
            onChange={setSender}
          />
        }
      >
        <CodeBlock text={snippets[sender]({ endpoint, needsKey })} />
        <p className="text-faint">{about[sender].note}</p>
      </Step>
    </div>
  );
}

function Step(props: { title: string; control?: ReactNode; children: ReactNode }): ReactNode {
  return (
    <div className="flex flex-col gap-2">
      <div className="flex items-center justify-between gap-2">
        <h3 className="font-medium">{props.title}</h3>
        {props.control}
      </div>
      {props.children}
    </div>
  );
}

import type { ReactNode } from 'react';
import { NotFound } from '../../app/not-found.tsx';
import { usePathPart } from '../../state/url.ts';
import { KeysTab } from './keys/keys-tab.tsx';
import { PipelineTab } from './pipeline-tab.tsx';
import { SettingsPage } from './settings-page.tsx';
import { StreamPage } from './streams/stream-page.tsx';
import { StreamsTab } from './streams/streams-tab.tsx';

const tabs = new Map([
  ['streams', StreamsTab],
  ['keys', KeysTab],
  ['pipeline', PipelineTab],
]);

export default function Settings(): ReactNode {
  const name = usePathPart(1) || 'streams';
  const stream = usePathPart(2);
  const Tab = tabs.get(name);
  if (name === 'streams' && stream) return <StreamPage key={stream} name={stream} />;
  if (!Tab || stream) return <NotFound />;
  return (
    <SettingsPage current={name}>
      <Tab />
    </SettingsPage>
  );
}

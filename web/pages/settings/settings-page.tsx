import type { ReactNode } from 'react';
import { Page, Tabs } from '../../components/layout.tsx';
import { useCaller } from '../../state/session.ts';
import { useHref } from '../../state/url.ts';

export function SettingsPage({ current, children }: { current: string; children: ReactNode }): ReactNode {
  const href = useHref();
  const labels = useCaller().unlimited_admin
    ? { streams: 'Streams', keys: 'Keys and roles', pipeline: 'Pipeline' }
    : { streams: 'Streams', keys: 'Roles' };
  const tabs = Object.entries(labels).map(([name, label]) => ({
    label,
    href: href(`/settings/${name}`),
    isCurrent: name === current,
  }));
  return (
    <Page title="Settings">
      <div className="-mt-2">
        <Tabs label="Settings" tabs={tabs} />
      </div>
      {children}
    </Page>
  );
}

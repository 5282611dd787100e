import { Compass } from 'lucide-react';
import type { ReactNode } from 'react';
import { Page } from '../components/layout.tsx';
import { Empty } from '../components/states.tsx';

export function NotFound(): ReactNode {
  return (
    <Page title="Not found" fills>
      <Empty title="There is no page at this address" icon={Compass} />
    </Page>
  );
}

import type { ReactNode } from 'react';
import { usePathPart } from '../../state/url.ts';
import { OverviewPage } from './overview-page.tsx';
import { ServicePage } from './service-page.tsx';

export default function Overview(): ReactNode {
  const service = usePathPart(1);
  return service ? <ServicePage key={service} service={service} /> : <OverviewPage />;
}

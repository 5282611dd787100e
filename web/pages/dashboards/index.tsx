import type { ReactNode } from 'react';
import { usePathPart } from '../../state/url.ts';
import { DashboardList } from './dashboard-list.tsx';
import { DashboardPage } from './dashboard-page.tsx';

export default function Dashboards(): ReactNode {
  const id = usePathPart(1);
  return id ? <DashboardPage key={id} id={id} /> : <DashboardList />;
}

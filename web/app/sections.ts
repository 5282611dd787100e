import {
  Activity,
  ChartLine,
  ChartNoAxesGantt,
  LayoutDashboard,
  type LucideIcon,
  ScrollText,
  Settings,
  SquareTerminal,
} from 'lucide-react';
import { type ComponentType, lazy } from 'react';
import type { UiSection } from '../../functions/routes/ui-sections.ts';
import type { Permission } from '../../shared/auth/roles.ts';
import Overview from '../pages/overview/index.tsx';

export interface Section {
  readonly title: string;
  readonly icon: LucideIcon;
  /** Pages that explore telemetry come first, then those that analyse it, and settings last. */
  readonly group: 'explore' | 'analyse' | 'manage';
  readonly needs: Permission;
  /** Serves the section's own path and those under it. */
  readonly Component: ComponentType;
}

/**
 * By the first part of their paths, in the sidebar's order. Each is loaded when it is first opened, but for the
 * overview, which saves the first page a request.
 */
export const sections: Readonly<Record<UiSection, Section>> = {
  services: {
    title: 'Overview',
    icon: Activity,
    group: 'explore',
    needs: 'traces:read',
    Component: Overview,
  },
  logs: {
    title: 'Logs',
    icon: ScrollText,
    group: 'explore',
    needs: 'streams:read',
    Component: lazy(() => import('../pages/logs/index.tsx')),
  },
  traces: {
    title: 'Traces',
    icon: ChartNoAxesGantt,
    group: 'explore',
    needs: 'traces:read',
    Component: lazy(() => import('../pages/traces/index.tsx')),
  },
  metrics: {
    title: 'Metrics',
    icon: ChartLine,
    group: 'explore',
    needs: 'metrics:read',
    Component: lazy(() => import('../pages/metrics/index.tsx')),
  },
  sql: {
    title: 'SQL',
    icon: SquareTerminal,
    group: 'analyse',
    needs: 'query:execute',
    Component: lazy(() => import('../pages/sql/index.tsx')),
  },
  dashboards: {
    title: 'Dashboards',
    icon: LayoutDashboard,
    group: 'analyse',
    needs: 'streams:read',
    Component: lazy(() => import('../pages/dashboards/index.tsx')),
  },
  settings: {
    title: 'Settings',
    icon: Settings,
    group: 'manage',
    needs: 'streams:read',
    Component: lazy(() => import('../pages/settings/index.tsx')),
  },
};

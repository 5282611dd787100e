import type { ReactNode } from 'react';
import { Empty } from '../../components/states.tsx';

export function NoServices(): ReactNode {
  return <Empty title="No spans in this time range" />;
}

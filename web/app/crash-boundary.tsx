import { Component, type ReactNode } from 'react';
import { Failed } from '../components/states.tsx';

/** Keeps the sidebar when a page throws, or its script is gone because the server was upgraded. */
export class CrashBoundary extends Component<{ children: ReactNode }, { error?: Error }> {
  override state: { error?: Error } = {};

  static getDerivedStateFromError(error: Error): { error: Error } {
    return { error };
  }

  override render(): ReactNode {
    const { error } = this.state;
    return error ? <Failed error={error} retry={() => location.reload()} /> : this.props.children;
  }
}

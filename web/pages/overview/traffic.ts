import type { Traffic } from '../../../shared/services/service-schemas.ts';

export type Health = 'ok' | 'warn' | 'danger';

export function healthOf({ error_ratio }: Traffic): Health {
  return error_ratio >= 0.05 ? 'danger' : error_ratio >= 0.01 ? 'warn' : 'ok';
}

export const healthText: Readonly<Record<Health, string>> = {
  ok: '',
  warn: 'text-warn',
  danger: 'text-danger',
};

export function servicePath(name: string): string {
  return `/services/${encodeURIComponent(name)}`;
}

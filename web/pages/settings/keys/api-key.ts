import type { Role } from '../../../../shared/auth/roles.ts';

export const KEYS_PATH = '/api/v1/keys';

export interface ApiKey {
  readonly id: string;
  readonly name: string;
  readonly role: Role;
  /** Null for all. */
  readonly streams: readonly string[] | null;
  readonly requests_per_minute: number | null;
  readonly created_at: string;
  readonly expires_at: string | null;
  readonly status: 'active' | 'expired';
}

export const roleNotes: Readonly<Record<Role, string>> = {
  admin: 'Does everything. Limited to some streams, it manages those and no keys.',
  developer: 'Explores telemetry, runs SQL and exports rows.',
  operator: 'Explores telemetry, but runs no SQL.',
  viewer: 'Explores telemetry, but runs no SQL.',
  ingest: 'Sends telemetry, and reads none. For collectors and SDKs.',
};

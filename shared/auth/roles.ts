/** From the widest to the narrowest. A token that is given several has the first. */
export const roles = ['admin', 'developer', 'operator', 'viewer', 'ingest'] as const;
export type Role = (typeof roles)[number];

/** The names are PyFlare's, but for `streams:read`, `ingest:write` and `settings:manage`. */
const permissions = [
  'traces:read',
  'metrics:read',
  'costs:read',
  'costs:read:own',
  'drift:read',
  'drift:configure',
  'alerts:read',
  'alerts:configure',
  'query:execute',
  'streams:read',
  'ingest:write',
  'settings:manage',
] as const;
export type Permission = (typeof permissions)[number];

const grants: Readonly<Record<Role, readonly (Permission | 'alerts:*' | '*')[]>> = {
  admin: ['*'],
  developer: [
    'traces:read',
    'metrics:read',
    'costs:read',
    'drift:read',
    'alerts:read',
    'query:execute',
    'streams:read',
  ],
  operator: ['traces:read', 'metrics:read', 'alerts:*', 'drift:read', 'drift:configure', 'streams:read'],
  viewer: ['traces:read', 'metrics:read', 'costs:read:own', 'drift:read', 'streams:read'],
  ingest: ['ingest:write'],
};

/** A grant also covers what is narrower, as `costs:read` does `costs:read:own`. */
export function permits(role: Role, permission: Permission): boolean {
  return grants[role].some((grant) =>
    `${permission}:`.startsWith(grant.endsWith('*') ? grant.slice(0, -1) : `${grant}:`),
  );
}

/** With the wildcards spelt out, so that a client needs no matching rules. */
export function permissionsOf(role: Role): Permission[] {
  return permissions.filter((permission) => permits(role, permission));
}

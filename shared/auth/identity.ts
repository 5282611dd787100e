import { isAuditName } from '../audit/audit-stream.ts';
import type { Role } from './roles.ts';

/** Whoever made a request, as far as a query or a listing needs to know. */
export interface Principal {
  /** `admin`, `anonymous`, `key:ID` or `jwt:SUBJECT`. */
  readonly id: string;
  /** A stream that it may not use must look, to it, like one that does not exist. */
  mayUse(stream: string): boolean;
}

/** What a key or a token gives its holder. */
export interface Grant {
  readonly role: Role;
  /** Absent: every stream. */
  readonly streams?: readonly string[];
}

export interface Identity extends Principal, Grant {
  /** For people to read. */
  readonly name?: string;
  readonly expiresAt?: number;
  /** Absent: no limit. */
  readonly requestsPerMinute?: number;
}

/** Every caller of a server that has no admin key, unless it shows an API key. */
export const anonymousId = 'anonymous';

export function identify(facts: Omit<Identity, 'mayUse'>): Identity {
  return {
    ...facts,
    mayUse: (stream) =>
      isAuditName(stream) ? isUnlimitedAdmin(facts) : (facts.streams?.includes(stream) ?? true),
  };
}

/** Only these reach what belongs to no one stream: the keys, the pipeline and the audit stream. */
export function isUnlimitedAdmin({ role, streams }: Grant): boolean {
  return role === 'admin' && streams === undefined;
}

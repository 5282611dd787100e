import { createContext, useContext } from 'react';
import type { Permission, Role } from '../../shared/auth/roles.ts';

/** The answer of `/api/v1/me`. */
export interface Caller {
  readonly id: string;
  readonly name: string | null;
  readonly role: Role;
  readonly permissions: readonly Permission[];
  /** Null when it may use every stream. */
  readonly streams: readonly string[] | null;
  /** An admin of every stream, who alone manages keys and the pipeline. */
  readonly unlimited_admin: boolean;
}

export const CallerContext = createContext<Caller | undefined>(undefined);

export function useCaller(): Caller {
  const caller = useContext(CallerContext);
  if (!caller) throw new Error('A page was rendered before sign-in.');
  return caller;
}

/** For hiding what the server would refuse. */
export function useMay(permission: Permission): boolean {
  return useCaller().permissions.includes(permission);
}

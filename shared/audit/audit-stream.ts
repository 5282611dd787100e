export const auditStream = 'lakelet_audit';

/** In any case, since SQL finds a stream in any case and must never find a lookalike. */
export function isAuditName(name: string): boolean {
  return name.toLowerCase() === auditStream;
}

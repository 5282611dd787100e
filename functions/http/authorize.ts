import { auditStream, isAuditName } from '../../shared/audit/audit-stream.ts';
import { type Identity, isUnlimitedAdmin } from '../../shared/auth/identity.ts';
import { type Permission, permits } from '../../shared/auth/roles.ts';
import { quote, RequestError } from '../../shared/errors.ts';
import { unknownStream } from '../../shared/streams/stream-names.ts';

/**
 * What a route asks of its caller. `public` needs no key, and `caller` any key. `query` runs the caller's SQL, or
 * exports rows. `read` shows streams and their settings, and telemetry through SQL of ours.
 * An `admin` route is audited unless it is a GET.
 */
export type Access = 'public' | 'caller' | 'ingest' | 'query' | 'read' | 'admin';

export interface GuardedRoute {
  readonly method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** Such as `/api/v1/query/{id}`. A `{stream}` in it is checked against the caller's streams. */
  readonly path: string;
  readonly access: Access;
  /** For an admin route with no `{stream}`: it checks `mayUse` itself, so an admin of some streams may call it. */
  readonly checksStreams?: true;
}

const permissionFor: Readonly<Partial<Record<Access, Permission>>> = {
  ingest: 'ingest:write',
  query: 'query:execute',
  read: 'streams:read',
  admin: 'settings:manage',
};

export function isChange({ access, method }: GuardedRoute): boolean {
  return access === 'admin' && method !== 'GET';
}

/** Throws unless the caller may use the route, on `stream` if its path names one. Returns whom the route serves. */
export function authorize(route: GuardedRoute, caller: Identity, stream: string | undefined): Identity {
  const { access, method, path } = route;
  const permission = permissionFor[access];
  if (permission && !permits(caller.role, permission))
    throw forbidden(`The role ${caller.role} lacks the permission ${permission}, which this route needs.`);
  if (access === 'admin' && stream === undefined && !route.checksStreams && !isUnlimitedAdmin(caller))
    throw forbidden('This route needs an admin that is not limited to some streams.');

  const writes = access === 'ingest' || isChange(route);
  const sparesAudit = writes && !path.endsWith('/{stream}/retention');
  if (stream !== undefined && !caller.mayUse(stream)) {
    // Either answer is the same whether or not the stream exists.
    const creates = access === 'ingest' || (method === 'PUT' && path.endsWith('/{stream}'));
    throw creates ? forbidden(`This key may not write to ${quote(stream)}.`) : unknownStream(stream);
  }
  if (!sparesAudit) return caller;
  if (stream !== undefined && isAuditName(stream))
    throw forbidden(`Only Lakelet writes to ${quote(auditStream)}, and only its retention can be changed.`);
  // The route may yet find a stream's name in a header or a body.
  return { ...caller, mayUse: (name) => !isAuditName(name) && caller.mayUse(name) };
}

function forbidden(message: string): RequestError {
  return new RequestError(403, 'forbidden', message);
}

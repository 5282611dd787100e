import type { Identity } from '../auth/identity.ts';
import { RateLimiter } from '../auth/rate-limiter.ts';
import { type IngestDependencies, Ingestor } from '../ingest/ingestor.ts';
import { decodeJsonEvents } from '../ingest/json-events.ts';
import { conformToSchema } from '../ingest/static-schema.ts';
import { accessLimits } from '../limits.ts';
import { encodeJson } from '../store/json-object.ts';
import { auditStream } from './audit-stream.ts';

/** A request to change something, and how it ended. It holds no text of the request's body or of an error. */
export interface Attempt {
  readonly actor: Identity;
  /** The method and the route's path, with its `{names}` left in. */
  readonly action: string;
  readonly stream?: string;
  readonly keyId?: string;
  readonly status: number;
  readonly errorCode?: string;
  /** What the route chose to tell. */
  readonly details?: object;
}

const textColumns = [
  'actor',
  'actor_name',
  'actor_role',
  'action',
  'stream',
  'key_id',
  'outcome',
  'error_code',
  'settings',
  'details',
] as const;

type AuditEvent = Partial<Record<(typeof textColumns)[number], string>> & { readonly status: number };

/** Gives the table every column from its first row, so that no query depends on what has happened so far. */
const schema = [
  ...textColumns.map((name) => ({ name, type: 'string' as const })),
  { name: 'status', type: 'int' as const },
];

/** Writes the audit stream, by way of the queue like any other. */
export class AuditLog {
  private readonly ingestor: Ingestor;
  private readonly refusals: RateLimiter;

  constructor(private readonly dependencies: IngestDependencies) {
    this.ingestor = new Ingestor(dependencies);
    this.refusals = new RateLimiter(dependencies.clock);
  }

  /**
   * Resolves when the event is durably queued, or else is in the server's log as a fault. It never rejects:
   * the change is made by now, and a broken queue must not keep anyone from revoking a key.
   */
  async record({ actor, action, stream, keyId, status, errorCode, details }: Attempt): Promise<void> {
    const outcome = status < 400 ? 'succeeded' : status < 500 ? 'refused' : 'failed';
    if (outcome === 'refused' && this.refusals.take(actor.id, accessLimits.maxAuditedRefusalsPerMinute) > 0)
      return;
    const event: AuditEvent = {
      actor: actor.id,
      actor_name: actor.name,
      actor_role: actor.role,
      action,
      stream,
      key_id: keyId,
      outcome,
      status,
      error_code: errorCode,
      details: details && JSON.stringify(details),
    };
    const { streams, monitor } = this.dependencies;
    try {
      if (stream && outcome === 'succeeded') {
        const settings = (await streams.current(stream))?.settings;
        event.settings = settings && JSON.stringify(withoutSecrets(settings));
      }
      await this.ingestor.accept('json', { stream: auditStream }, (now) => ({
        rows: conformToSchema(decodeJsonEvents(encodeJson(event), now).rows, schema),
      }));
    } catch (error) {
      monitor.error('An audit event could not be stored', { event: JSON.stringify(event), error });
      monitor.count('Faults', 1);
    }
  }
}

/** The name of a stream setting that holds a secret must end in `Secret`. */
function withoutSecrets(settings: object): object {
  return Object.fromEntries(Object.entries(settings).filter(([name]) => !name.endsWith('Secret')));
}

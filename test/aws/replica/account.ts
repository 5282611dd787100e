import { type AwsCall, credentialOf, describeCall } from './aws-calls.ts';
import type { ReplicaClock } from './clock.ts';
import { forward, jsonReply, type Reply, type Request } from './http.ts';
import { type Access, allows, type Statement, statementsOf } from './iam.ts';
import { keyAccessOf } from './kms.ts';
import type { Stack } from './stack.ts';

/** The access key of the deployer and of the tests. Every other access key is the logical id of a role. */
export const administrator = 'administrator';

export class AwsError extends Error {
  constructor(
    readonly type: string,
    message: string,
    readonly status = 400,
  ) {
    super(message);
  }
}

export interface RecordedCall extends AwsCall {
  readonly role: string;
}

/** Answers a call in place of AWS, or returns undefined to let it pass. `pass` makes the real call. */
export type Interceptor = (call: RecordedCall, pass: () => Promise<Reply>) => Promise<Reply> | undefined;

/** The one endpoint that functions and Trino call: checks each call against its role, then lets moto answer. */
export class Account {
  readonly calls: RecordedCall[] = [];
  intercept: Interceptor | undefined;
  /** Services that the replica answers itself. */
  readonly services = new Map<string, (call: RecordedCall) => Promise<object>>();
  readonly #statements = new Map<string, Statement[]>();
  #writes: Promise<unknown> = Promise.resolve();

  constructor(
    readonly stack: Stack,
    readonly motoUrl: string,
    readonly clock: ReplicaClock,
    readonly report: (fault: string) => void,
  ) {}

  /** Throws, and reports a fault, unless `role` has every one of `needs`. */
  authorize(role: string, needs: readonly Access[]): void {
    const statements = this.statementsOf(role);
    const all = needs.flatMap((access) => [access, ...keyAccessOf(this.stack, access)]);
    const refused = all.find((access) => !allows(statements, access));
    if (!refused) return;
    const message = `${role} is not authorized to perform ${refused.action} on ${refused.resource}`;
    this.report(message);
    throw new AwsError('AccessDeniedException', message, 403);
  }

  /** A role's statements, which a test may change. */
  statementsOf(role: string): Statement[] {
    const statements = this.#statements.get(role) ?? statementsOf(this.stack, role);
    this.#statements.set(role, statements);
    return statements;
  }

  /** Holds up the next call that matches. Resolves when it comes, to the function that lets it go on. */
  holdNext(matches: (call: RecordedCall) => boolean): Promise<() => void> {
    return new Promise((isHeld) => {
      this.intercept = (call, pass) => {
        if (!matches(call)) return undefined;
        this.intercept = undefined;
        return new Promise<void>((release) => isHeld(release)).then(pass);
      };
    });
  }

  async handle(request: Request): Promise<Reply> {
    const { accessKey: role, service } = credentialOf(request);
    if (role === administrator) return this.#pass(request);
    const call = { ...describeCall(this.stack, request), role };
    this.calls.push(call);
    try {
      this.authorize(role, call.needs);
      const pass = () => this.#answer(call, request);
      return await (this.intercept?.(call, pass) ?? pass());
    } catch (error) {
      if (error instanceof AwsError) return errorReply(service, error);
      throw error;
    }
  }

  async #answer(call: RecordedCall, request: Request): Promise<Reply> {
    const own = this.services.get(call.service);
    if (own) return jsonReply(200, await own(call), 'application/x-amz-json-1.1');
    const reply = await this.#pass(request);
    if (reply.status === 404 && /^(Get|Head)Object$/.test(call.operation)) {
      // S3 admits that a key is missing only to a caller who may list the bucket.
      const resource = call.needs[0]?.resource.replace(/\/.*/s, '') ?? '';
      this.authorize(call.role, [{ action: 's3:ListBucket', resource }]);
    }
    return call.operation === 'ListObjectsV2' ? this.#redate(reply) : reply;
  }

  #pass(request: Request): Promise<Reply> {
    const send = () => forward(this.motoUrl, request, { 'x-moto-account-id': this.stack.account });
    if (request.method !== 'PUT') return send();
    // moto tests a write's condition and then writes, with no lock between the two.
    const reply = this.#writes.then(send, send);
    this.#writes = reply;
    return reply;
  }

  #redate(listing: Reply): Reply {
    const body = String(listing.body).replace(/(?<=<LastModified>)[^<]+/g, (time) =>
      new Date(this.clock.fromRealTime(Date.parse(time))).toISOString(),
    );
    return { ...listing, headers: { ...listing.headers, 'content-length': Buffer.byteLength(body) }, body };
  }
}

function errorReply(service: string, { type, message, status }: AwsError): Reply {
  if (service !== 's3') return jsonReply(status, { __type: type, message }, 'application/x-amz-json-1.1');
  const code = type.replace(/Exception$/, '');
  const body = `<Error><Code>${code}</Code><Message>${message}</Message></Error>`;
  return { status, headers: { 'content-type': 'application/xml' }, body };
}

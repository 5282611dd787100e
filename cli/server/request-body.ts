import type { IncomingMessage, ServerResponse } from 'node:http';
import { finished, type Readable } from 'node:stream';
import { RequestError, UnavailableError } from '../../shared/errors.ts';
import { localLimits } from '../../shared/limits.ts';

/** A sender that is silent for this long, once refused, has stopped sending. */
const discardIdleMs = 2000;

/** The memory that all bodies share. */
export interface BodyBudget {
  freeBytes: number;
}

/** One request's body, which is not read, nor invited with `100 Continue`, until a route asks for it. */
export class RequestBody {
  private bytes: Promise<Uint8Array> | undefined;
  private chargedBytes = 0;

  constructor(
    private readonly request: Readable & Pick<IncomingMessage, 'headers' | 'complete' | 'httpVersion'>,
    private readonly response: Pick<ServerResponse, 'writeContinue'>,
    private readonly budget: BodyBudget,
  ) {}

  read(maxBytes: number): Promise<Uint8Array> {
    this.bytes ??= this.receive(maxBytes);
    return this.bytes;
  }

  /** Gives the body's memory back to the budget, once the route has answered. */
  release(): void {
    this.budget.freeBytes += this.chargedBytes;
    this.chargedBytes = 0;
  }

  /**
   * Reads and drops whatever is left. Many clients read no answer until they have sent everything, and
   * a connection closed before then is reset, so they would see a network fault and try again.
   * Resolves to false when the rest did not come in time.
   */
  discardRest(): Promise<boolean> {
    const { request } = this;
    if (request.complete) return Promise.resolve(true);
    return new Promise((resolve) => {
      const settle = (): void => {
        clearTimeout(idle);
        clearTimeout(deadline);
        resolve(request.complete);
      };
      const idle = setTimeout(settle, discardIdleMs);
      const deadline = setTimeout(settle, localLimits.maxDiscardMs);
      request.on('data', () => idle.refresh());
      finished(request, settle);
    });
  }

  private receive(maxBytes: number): Promise<Uint8Array> {
    const { request, budget } = this;
    const declaredBytes = Number(request.headers['content-length'] ?? 0);
    if (declaredBytes > maxBytes) return Promise.reject(tooLarge(maxBytes));
    if (declaredBytes > budget.freeBytes) return Promise.reject(busy());
    if (request.headers.expect && request.httpVersion === '1.1') this.response.writeContinue();

    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      const settle = (error?: Error): void => {
        request.off('data', take);
        stopWatching();
        if (error) reject(error);
        else resolve(Buffer.concat(chunks));
        chunks.length = 0;
      };
      // Bytes are charged as they come, so a sender that promises much and stalls costs others nothing.
      const take = (chunk: Buffer): void => {
        budget.freeBytes -= chunk.length;
        this.chargedBytes += chunk.length;
        chunks.push(chunk);
        if (this.chargedBytes > maxBytes) settle(tooLarge(maxBytes));
        else if (budget.freeBytes < 0) settle(busy());
      };
      const stopWatching = finished(request, (cause) => settle(cause ? cutShort(cause) : undefined));
      request.on('data', take);
    });
  }
}

function tooLarge(maxBytes: number): RequestError {
  const message = `The body is over this route's limit of ${maxBytes} bytes. Send less in each request.`;
  return new RequestError(413, 'body_too_large', message);
}

function busy(): UnavailableError {
  return new UnavailableError('The server is holding too many large requests. Try again shortly.');
}

function cutShort(cause: Error): RequestError {
  return new RequestError(400, 'incomplete_body', 'The connection closed before the body ended.', { cause });
}

import { Worker } from 'node:worker_threads';
import type { Monitor } from '../../shared/monitor.ts';
import { type FromThread, receiveError, type ToThread } from './thread-messages.ts';

interface Call<Output> {
  resolve(output: Output): void;
  reject(error: Error): void;
}

/** Calls a worker thread that runs `answerCalls`. A crash fails the calls under way, and the next starts another. */
export class SupervisedThread<Input, Output> {
  private worker: Worker | undefined;
  private readonly calls = new Map<number, Call<Output>>();
  private lastId = 0;

  constructor(
    private readonly name: string,
    private readonly entry: URL,
    private readonly workerData: unknown,
    private readonly monitor: Monitor,
  ) {}

  /** `signal` is passed on to the work, which decides when to stop. */
  async call(input: Input, signal?: AbortSignal): Promise<Output> {
    signal?.throwIfAborted();
    this.worker ??= this.start();
    const { worker } = this;
    const id = ++this.lastId;
    const post = (message: ToThread<Input>): void => worker.postMessage(message);
    const abort = (): void => post({ type: 'abort', id });
    signal?.addEventListener('abort', abort);
    worker.ref();
    try {
      return await new Promise<Output>((resolve, reject) => {
        this.calls.set(id, { resolve, reject });
        post({ type: 'call', id, input });
      });
    } finally {
      this.calls.delete(id);
      // An idle thread does not keep the process alive.
      if (this.calls.size === 0) worker.unref();
      signal?.removeEventListener('abort', abort);
    }
  }

  private start(): Worker {
    const worker = new Worker(this.entry, { name: this.name, workerData: this.workerData });
    let cause: unknown;
    worker.on('message', (message: FromThread<Output>) => {
      const call = this.calls.get(message.id);
      if (message.type === 'result') call?.resolve(message.output);
      else call?.reject(receiveError(message.error));
    });
    worker.on('error', (error) => {
      cause = error;
    });
    worker.on('exit', (status) => {
      this.worker = undefined;
      this.monitor.error('A thread crashed, and will be started again', {
        thread: this.name,
        status,
        error: cause,
      });
      for (const call of this.calls.values())
        call.reject(new Error(`The ${this.name} thread crashed.`, { cause }));
    });
    return worker;
  }
}

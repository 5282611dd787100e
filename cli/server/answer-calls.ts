import { parentPort } from 'node:worker_threads';
import { type FromThread, sendError, type ToThread } from './thread-messages.ts';

/** The inside of a `SupervisedThread`: answers each of its calls with `work`. */
export function answerCalls<Input, Output>(
  work: (input: Input, signal: AbortSignal) => Promise<Output>,
): void {
  const port = parentPort;
  if (!port) throw new Error('This file is a thread of "lakelet serve", and does not run alone.');
  const running = new Map<number, AbortController>();
  const reply = (message: FromThread<Output>): void => port.postMessage(message);

  port.on('message', async (message: ToThread<Input>) => {
    const { id } = message;
    if (message.type === 'abort') return running.get(id)?.abort();
    const controller = new AbortController();
    running.set(id, controller);
    try {
      reply({ type: 'result', id, output: await work(message.input, controller.signal) });
    } catch (error) {
      reply({ type: 'failure', id, error: sendError(error) });
    } finally {
      running.delete(id);
    }
  });
}

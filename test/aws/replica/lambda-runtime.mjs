// Runs on Node 24 in place of Lambda's runtime: loads a bundle, then answers invocations one at a time.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const { env } = process;
let clockOffsetMs = Number(process.argv[2]);

// The replica's clock can be ahead of the machine's.
globalThis.Date = new Proxy(Date, {
  construct: (real, args, target) =>
    Reflect.construct(real, args.length > 0 ? args : [real.now() + clockOffsetMs], target),
  get: (real, name) => (name === 'now' ? () => real.now() + clockOffsetMs : real[name]),
});

const [file, exported] = env._HANDLER.split('.');
const path = ['.mjs', '.js', '.cjs'].map((end) => join(env.LAMBDA_TASK_ROOT, file + end)).find(existsSync);
const { [exported]: handler } = await import(pathToFileURL(path));

process.on('disconnect', () => process.exit());
process.on('message', async (invocation) => {
  clockOffsetMs = invocation.clockOffsetMs;
  const deadline = performance.now() + invocation.timeoutMs;
  const context = {
    awsRequestId: crypto.randomUUID(),
    functionName: env.AWS_LAMBDA_FUNCTION_NAME,
    functionVersion: env.AWS_LAMBDA_FUNCTION_VERSION,
    invokedFunctionArn: invocation.arn,
    memoryLimitInMB: env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    logGroupName: env.AWS_LAMBDA_LOG_GROUP_NAME,
    logStreamName: env.AWS_LAMBDA_LOG_STREAM_NAME,
    getRemainingTimeInMillis: () => Math.floor(deadline - performance.now()),
  };
  let outcome;
  try {
    outcome = { payload: JSON.stringify((await handler(JSON.parse(invocation.payload), context)) ?? null) };
  } catch (error) {
    outcome = { error: error?.stack ?? String(error) };
  }
  process.send({ ...outcome, peakMemoryMb: process.resourceUsage().maxRSS / 1024 });
});
// The first message says that the bundle has loaded.
process.send({});

import { workerData } from 'node:worker_threads';
import { ApiClient } from '../api-client.ts';
import { feedDemo } from '../demo/feed.ts';
import { answerCalls } from '../server/answer-calls.ts';
import { consoleMonitor } from '../server/console-monitor.ts';
import type { DemoTarget } from '../server/demo-thread.ts';

const { url, key }: DemoTarget = workerData;
const client = new ApiClient(url, key);

answerCalls<void, void>((_, signal) => feedDemo(client, consoleMonitor(), signal));

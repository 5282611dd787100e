import { accessSubject } from './access.ts';
import { hotTierSubject } from './hot-tier.ts';
import { ingestSubject } from './ingest.ts';
import { jaegerSubject } from './jaeger.ts';
import { liveSubject } from './live.ts';
import { logSubject } from './logs.ts';
import { lokiSubject } from './loki.ts';
import { metricSubject } from './metrics.ts';
import type { Subject } from './operation.ts';
import { prometheusSubject } from './prometheus.ts';
import { querySubject } from './query.ts';
import { savedSubject } from './saved.ts';
import { serverSubject } from './server.ts';
import { serviceSubject } from './services.ts';
import { streamSubject } from './streams.ts';
import { traceSubject } from './traces.ts';
import { upkeepSubject } from './upkeep.ts';

/** Every route, in the order in which the document shows them. */
export const subjects: readonly Subject[] = [
  ingestSubject,
  logSubject,
  traceSubject,
  serviceSubject,
  metricSubject,
  querySubject,
  savedSubject,
  liveSubject,
  prometheusSubject,
  lokiSubject,
  jaegerSubject,
  streamSubject,
  upkeepSubject,
  hotTierSubject,
  accessSubject,
  serverSubject,
];

import type { UseQueryResult } from '@tanstack/react-query';
import type { ServiceSeries } from '../../../shared/services/service-schemas.ts';
import { useApi } from '../../api/queries.ts';
import type { Params } from '../../state/url.ts';

export function useTrends(params: Params): UseQueryResult<ServiceSeries> {
  return useApi('/api/v1/services/timeseries', params, { select: withoutLastRate });
}

/** The rows of the present step are still on their way, so its rate would always look like an outage. */
function withoutLastRate(answer: ServiceSeries): ServiceSeries {
  const lastEndMs = Date.parse(answer.times.at(-1) ?? '') + answer.step_seconds * 1000;
  if (!(lastEndMs > Date.parse(answer.end_time))) return answer;
  const series = answer.series.map((line) => ({ ...line, request_rate: line.request_rate.slice(0, -1) }));
  return { ...answer, series };
}

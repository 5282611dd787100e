/** Where the functions publish a `Monitor`'s counters, and where the alarms and the dashboard find them. */
export const metricNamespace = 'Lakelet';

/** The one dimension, which Powertools sets from `POWERTOOLS_SERVICE_NAME`: the deployment's name. */
export const metricDimension = 'service';

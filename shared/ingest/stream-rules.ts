import type { Rows } from '../batch/batch.ts';
import { columnOf, fieldValues } from '../batch/column-values.ts';
import { quote, RequestError } from '../errors.ts';
import { ingestLimits } from '../limits.ts';
import type { StreamSettings } from '../streams/stream.ts';
import { badEvent } from './bad-event.ts';
import type { Destination } from './ingestor.ts';
import { conformToSchema } from './static-schema.ts';
import { dateByField } from './time-partition.ts';

type Settings = Partial<StreamSettings>;

/** Checks rows against a stream's settings, or the request's if it is new. One bad event refuses them all. */
export function applyStreamRules(
  decoded: Rows,
  own: Settings | undefined,
  destination: Destination,
  now: number,
): Rows {
  const { settings = {}, timeField, fields } = destination;
  const asked = timeField
    ? { ...settings, timePartition: timeField, timePartitionLimitDays: Number.MAX_SAFE_INTEGER }
    : settings;
  const { staticSchema, customPartition = [] } = own ?? asked;
  if (own?.timePartition && asked.timePartition && own.timePartition !== asked.timePartition) {
    const message = `The stream is partitioned by ${quote(own.timePartition)}, not by ${quote(asked.timePartition)}.`;
    throw new RequestError(400, 'wrong_time_partition', message);
  }
  const timePartition = own?.timePartition ?? asked.timePartition;
  // A request cannot widen the limit of a stream that has a rule of its own.
  const askedLimit = own?.timePartition ? undefined : asked.timePartitionLimitDays;
  const limitDays = own?.timePartitionLimitDays ?? askedLimit ?? ingestLimits.defaultTimePartitionDays;
  // A schema speaks of events only, but a header's field may well be a partition.
  const rows = withFields(staticSchema ? conformToSchema(decoded, staticSchema) : decoded, fields);
  for (const field of customPartition) checkPartitionField(rows, field);
  return timePartition ? dateByField(rows, timePartition, limitDays, now) : rows;
}

function checkPartitionField(rows: Rows, field: string): void {
  const row = fieldValues(rows, field).findIndex(
    (value) => value === undefined || value === null || value === '',
  );
  if (row >= 0) throw badEvent(row, `has no value for ${quote(field)}, by which the stream is partitioned`);
}

/** A field that an event has itself stays, and the header's then goes by its full name. */
function withFields(rows: Rows, fields: ReadonlyMap<string, string> | undefined): Rows {
  if (!fields?.size) return rows;
  const taken = new Set(
    rows.columns.map(
      ({ source }) => typeof source !== 'string' && source.scope === 'record' && source.path[0],
    ),
  );
  const added = [...fields].flatMap(([name, value]) => {
    const free = [name, `x-p-${name}`].find((candidate) => !taken.has(candidate));
    return free === undefined
      ? []
      : columnOf({ scope: 'record', path: [free] }, 'string', [{ start: 0, end: rows.rowCount, value }]);
  });
  return { ...rows, columns: [...rows.columns, ...added] };
}

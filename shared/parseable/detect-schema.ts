import { RequestError } from '../errors.ts';
import { decodeJsonEvents } from '../ingest/json-events.ts';
import { initialSchema } from '../table/built-in-columns.ts';
import { ColumnNames } from '../table/column-names.ts';
import { type ArrowSchema, arrowSchema } from './arrow-schema.ts';

/** The fields that JSON events would get in a new stream, by the decoder and the naming that ingest uses. */
export function detectSchema(sample: Uint8Array): ArrowSchema {
  const { rows } = decodeJsonEvents(sample, 0);
  if (rows.rowCount === 0)
    throw new RequestError(400, 'invalid_request', 'Send a JSON event, or an array of them, as the sample.');
  const names = new ColumnNames(initialSchema('json'));
  for (const { source, type } of rows.columns)
    if (typeof source !== 'string') names.add({ key: source, type });
  return arrowSchema(names.schema.columns.filter(({ key }) => key));
}

import type * as z from 'zod';
import { fieldValues, listFields, type ValuesRequest } from '../../shared/explore/field-values.ts';
import { type AskedRange, rangeOf } from '../../shared/explore/periods.ts';
import { fieldsQuerySchema } from '../../shared/explore/schemas.ts';
import type { Search } from '../../shared/explore/search-syntax.ts';
import {
  openSource,
  type Source,
  type SourceChoice,
  type SourceServices,
} from '../../shared/explore/source.ts';
import { type FieldUses, warningsOf } from '../../shared/explore/warnings.ts';
import type { Signal } from '../../shared/table/built-in-columns.ts';
import { jsonResponse } from '../http/messages.ts';
import { readQueryString } from '../http/query-string.ts';
import type { Route, RouteContext } from '../http/router.ts';
import { callerOf } from './query.ts';

type QuerySchema<Query> = z.ZodObject & z.ZodType<Query & SourceChoice & FieldUses>;

/** Makes the routes that read one signal's streams with SQL of ours, which anyone who may read can call. */
export class SignalRoutes {
  constructor(
    private readonly services: SourceServices,
    private readonly signal: Signal,
  ) {}

  /** `X-P-Stream` names the stream for a client that cannot add a parameter. */
  get<Query>(
    path: string,
    schema: QuerySchema<Query>,
    answer: (source: Source, query: Query, context: RouteContext) => Promise<object> | object,
  ): Route {
    return {
      method: 'GET',
      path,
      access: 'read',
      handle: async (context) => {
        const query = readQueryString(context.request.query, schema);
        const stream = query.stream ?? (context.request.headers['x-p-stream'] || undefined);
        const source = await openSource(this.services, callerOf(context), this.signal, { ...query, stream });
        const body = await answer(source, query, context);
        const warnings = warningsOf(source, query);
        const response = jsonResponse(warnings.length > 0 ? { ...body, warnings } : body);
        return { ...response, headers: { ...response.headers, 'cache-control': 'no-store' } };
      },
    };
  }

  /** The signal's fields, and their values among the rows that a request's filters pass. */
  fieldRoutes<Query extends ValuesRequest & AskedRange>(
    schema: QuerySchema<Query>,
    searchOf: (query: Query) => Search,
  ): Route[] {
    return [
      this.get(`/api/v1/${this.signal}/fields`, fieldsQuerySchema, listFields),
      this.get(`/api/v1/${this.signal}/values`, schema, (source, query) =>
        fieldValues(source, searchOf(query), rangeOf(query), query),
      ),
    ];
  }
}

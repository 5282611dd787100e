import type { Overload } from './definition.ts';

/** The parts of a URI, from appendix B of RFC 3986. */
const parts = String.raw`^(?:([^:/?#]+):)?(?://(?:[^/?#@]*@)?(\[[^\]]*\]|[^/?#:]*)(?::(\d*))?)?([^?#]*)(?:\?([^#]*))?(?:#(.*))?`;

/** Athena gives null for text that Java does not take for a URI. */
const malformed = String.raw`[\s"<>\\^${'`'}{|}]|%([^0-9a-fA-F]|.[^0-9a-fA-F]|.?$$)`;

const part = (group: number): string =>
  `if(regexp_matches($1, '${malformed}'), NULL, regexp_extract($1, '${parts}', ${group}))`;
const decoded = (text: string): string => `url_decode(replace(${text}, '+', ' '))`;
const pair = `list_filter(string_split(${part(5)}, '&'), lambda p: split_part(p, '=', 1) = $2)[1]`;

export const urlFunctions: readonly Overload[] = [
  ['url_extract_protocol(varchar): varchar', part(1)],
  ['url_extract_host(varchar): varchar', part(2)],
  ['url_extract_port(varchar): bigint', `TRY_CAST(${part(3)} AS BIGINT)`],
  ['url_extract_path(varchar): varchar', `url_decode(${part(4)})`],
  ['url_extract_query(varchar): varchar', `url_decode(${part(5)})`],
  ['url_extract_fragment(varchar): varchar', `url_decode(${part(6)})`],
  ['url_extract_parameter(varchar, varchar): varchar', decoded(`regexp_replace(${pair}, '^[^=]*=?', '')`)],
  [
    'url_encode(varchar): varchar',
    "replace(replace(replace(url_encode($1), '%20', '+'), '%2A', '*'), '~', '%7E')",
  ],
  ['url_decode(encoded): varchar', decoded('$1')],
];

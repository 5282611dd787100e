import type { Build, Overload } from './definition.ts';
import { concatenate } from './strings.ts';

const concat: Build = (_, { args }) => concatenate(args);
const padded = (text: string): string => `${text} || repeat('=', (4 - length(${text}) % 4) % 4)`;

function digest(name: string): Overload[] {
  return [
    [`${name}(varbinary): varbinary`, `from_hex(${name}($1))`],
    [`${name}(varchar): varbinary`, `from_hex(${name}($1))`, `${name}(to_utf8($1))`],
  ];
}

export const binaryFunctions: readonly Overload[] = [
  ['length(varbinary): bigint', 'octet_length($1)'],
  ['concat(varbinary...): varbinary', concat],
  ['to_utf8(varchar): varbinary', 'encode($1)'],
  ['from_utf8(varbinary): varchar', "decode($1, 'replace')"],
  ['to_hex|hex(varbinary): varchar', 'hex($1)'],
  ['from_hex|unhex(encoded): varbinary'],
  ['to_base64(varbinary): varchar'],
  ['from_base64(encoded): varbinary', `from_base64(${padded('$1')})`],
  ['to_base64url(varbinary): varchar', "translate(to_base64($1), '+/', '-_')"],
  ['from_base64url(encoded): varbinary', `from_base64(translate(${padded('$1')}, '-_', '+/'))`],
  ...['md5', 'sha1', 'sha256'].flatMap(digest),
];

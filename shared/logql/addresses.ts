import { BlockList, isIP } from 'node:net';
import { quote } from '../errors.ts';
import { invalidQuery } from '../promql/errors.ts';

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIP(address) === 4 ? 'ipv4' : 'ipv6';
}

/** Tests a text against what `ip()` was given: an address, a range such as `a-b`, or a CIDR block. */
export function addressTest(pattern: string): (text: string) => boolean {
  const [, first = '', mark, second = ''] = /^([^/-]*)(?:([/-])(.+))?$/s.exec(pattern) ?? [];
  const list = new BlockList();
  try {
    if (mark === '/') list.addSubnet(first, /^\d+$/.test(second) ? Number(second) : -1, familyOf(first));
    else list.addRange(first, second || first, familyOf(first));
  } catch {
    throw invalidQuery(`ip() needs an address, a range or a CIDR block, but got ${quote(pattern)}.`);
  }
  return (text) => isIP(text) !== 0 && list.check(text, familyOf(text));
}

/** Whatever in a line may be an address, with or without a port or a full stop after it. */
export function possibleAddresses(line: string): string[] {
  const runs = line.match(/[\da-f:.]{2,}/gi) ?? [];
  return runs.flatMap((run) => [
    run.replace(/\.$/, ''),
    ...(run.match(/(?<!\d)\d{1,3}(?:\.\d{1,3}){3}(?!\d)/g) ?? []),
  ]);
}

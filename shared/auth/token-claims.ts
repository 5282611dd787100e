import * as z from 'zod';
import { quote, RequestError } from '../errors.ts';
import type { JwtSettings } from './access-settings.ts';
import type { Grant } from './identity.ts';
import { roles } from './roles.ts';

type Claims = Readonly<Record<string, unknown>>;

const objectSchema = z.record(z.string(), z.unknown());
const namesSchema = z.array(z.string());

/** What a verified token gives. Throws a 403 `RequestError` when that is nothing. */
export function grantOf(claims: Claims, settings: JwtSettings): Grant {
  const { role, streams } = widestGrant(claims, settings);
  const claimed = claimedStreams(claims, settings);
  const both = streams && claimed ? streams.filter((name) => claimed.includes(name)) : undefined;
  return { role, streams: both ?? streams ?? claimed };
}

/** The widest role, on the streams of the groups that give that very role. */
function widestGrant(claims: Claims, { roleClaim, groups }: JwtSettings): Grant {
  const groupsClaim = 'cognito:groups' in claims ? 'cognito:groups' : 'groups';
  const claim = roleClaim ?? (groups ? groupsClaim : 'role');
  const names = namesSchema.safeParse([claimAt(claims, claim)].flat()).data ?? [];
  // With a mapping, a group that merely has a role's name gives nothing.
  const grants: Grant[] = groups
    ? names.flatMap((name) => groups.get(name) ?? [])
    : roles.filter((role) => names.includes(role)).map((role) => ({ role }));
  const role = roles.find((each) => grants.some((grant) => grant.role === each));
  if (!role)
    throw new RequestError(403, 'no_role', `The token's claim ${quote(claim)} gives it no role here.`);
  const lists = grants.filter((grant) => grant.role === role).map(({ streams }) => streams);
  return {
    role,
    streams: lists.every((list) => list !== undefined) ? [...new Set(lists.flat())] : undefined,
  };
}

/** A claim that the settings name must be there, or a token that leaves it out would reach every stream. */
function claimedStreams(claims: Claims, { streamsClaim }: JwtSettings): readonly string[] | undefined {
  const claim = streamsClaim ?? 'streams';
  const value = claimAt(claims, claim);
  if (value === undefined && streamsClaim === undefined) return undefined;
  const names = namesSchema.safeParse(
    typeof value === 'string' ? (value.match(/[^\s,]+/g) ?? []) : value,
  ).data;
  if (names) return names.includes('*') ? undefined : names;
  throw new RequestError(
    403,
    'no_streams',
    `The token's claim ${quote(claim)} must list its streams, or be "*".`,
  );
}

/** The claim of that very name, which may be a URL, or else a path such as `realm_access.roles`. */
function claimAt(claims: Claims, name: string): unknown {
  if (Object.hasOwn(claims, name)) return claims[name];
  return name.split('.').reduce<unknown>((value, key) => objectSchema.safeParse(value).data?.[key], claims);
}

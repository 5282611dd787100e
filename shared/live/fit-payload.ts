import { tailLimits } from '../limits.ts';

const MAX_LEVELS = 6;

/** A payload that is too large for a message has its texts and lists cut until it fits, and gets `truncated`. */
export function fitPayload(payload: object, maxBytes: number = tailLimits.maxPayloadBytes): object {
  let fitted = payload;
  for (let room = maxBytes; Buffer.byteLength(JSON.stringify(fitted)) > maxBytes; room >>= 1) {
    const members = Object.entries(payload).map(([name, value]) => [name, cut(value, room, MAX_LEVELS)]);
    fitted = { ...Object.fromEntries(room > 0 ? members : []), truncated: true };
  }
  return fitted;
}

function cut(value: unknown, room: number, levels: number): unknown {
  if (typeof value === 'string') return value.slice(0, room).toWellFormed();
  if (typeof value !== 'object' || value === null) return value;
  const kept = Object.entries(value).slice(0, levels > 0 ? room >> 4 : 0);
  const members = kept.map(([name, member]) => [name.slice(0, room), cut(member, room, levels - 1)]);
  return Array.isArray(value) ? members.map(([, member]) => member) : Object.fromEntries(members);
}

import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';

/** The prefix lets people and secret scanners recognise a key. The id is no secret. */
export function newKeyText(): { id: string; text: string } {
  const id = randomBytes(8).toString('hex');
  return { id, text: `lakelet_${id}_${randomBytes(24).toString('hex')}` };
}

/** Undefined for text that has not the shape of an API key. */
export function idInKey(text: string): string | undefined {
  return /^lakelet_([0-9a-f]{16})_[0-9a-f]{48}$/.exec(text)?.[1];
}

export function isKeyId(text: string): boolean {
  return /^[0-9a-f]{16}$/.test(text);
}

/** A key is 192 random bits, so a slow or salted hash would add nothing. */
export function hashOf(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

export function hasHash(text: string, hash: string): boolean {
  return timingSafeEqual(Buffer.from(hashOf(text)), Buffer.from(hash));
}

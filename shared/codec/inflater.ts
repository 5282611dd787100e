/** Throws `TooLarge` without producing more than about `maxBytes`, and any other error for damage. */
export type Inflater = (bytes: Uint8Array, maxBytes: number) => Promise<Uint8Array>;

export class TooLarge extends Error {
  override readonly name = 'TooLarge';
}

const units = ['', 'k', 'm', 'g', 't', 'p'];

export const byteSizeRule = 'expected a size above 0, such as "10 GiB", "500MB" or "1048576"';

/** Reads `1048576`, `1048576 Bytes`, `1.5 GiB` or `500MB`. Undefined unless it comes to a whole byte or more. */
export function parseByteSize(text: string): number | undefined {
  const match = /^(\d{1,16})(?:\.(\d{1,9}))? ?(?:bytes?|b|([kmgtp])(i?)b)?$/i.exec(text.trim());
  const [, whole, fraction = '', unit = '', binary] = match ?? [];
  if (whole === undefined || (fraction && !unit)) return undefined;
  const scale = (binary ? 1024n : 1000n) ** BigInt(units.indexOf(unit.toLowerCase()));
  const bytes = Number((BigInt(whole + fraction) * scale) / 10n ** BigInt(fraction.length));
  return bytes > 0 && Number.isSafeInteger(bytes) ? bytes : undefined;
}

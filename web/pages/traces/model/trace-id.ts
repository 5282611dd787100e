/** The id in pasted text: alone, as a UUID, in a `traceparent`, or in a link. Short ones get their leading zeros. */
export function traceIdIn(text: string): string | undefined {
  const lower = text.trim().toLowerCase();
  const whole = /(?<![0-9a-f])[0-9a-f]{32}(?![0-9a-f])/.exec(lower)?.[0];
  const digits = lower.replaceAll('-', '');
  return whole ?? (/^[0-9a-f]{15,32}$/.test(digits) ? digits.padStart(32, '0') : undefined);
}

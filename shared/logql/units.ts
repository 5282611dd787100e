import { durationNs } from '../explore/durations.ts';

/** Seconds in a duration such as `-1.5h` or `2m30s`. Only zero needs no unit. */
export function durationSeconds(text: string): number | undefined {
  const magnitude = text.replace(/^[+-]/, '');
  const ns = magnitude === '0' || /\D$/.test(magnitude) ? durationNs(magnitude, 's') : undefined;
  return ns === undefined ? undefined : Number(text.startsWith('-') ? -ns : ns) / 1e9;
}

/** Bytes in a size such as `42`, `1.5 kB` or `3MiB`, in any case. */
export function sizeBytes(text: string): number | undefined {
  const [, digits, prefix, binary] =
    /^(\d[\d,]*(?:\.\d*)?|\.\d+) ?(?:([kmgtpe])(i?))?b?$/i.exec(text.trim()) ?? [];
  if (digits === undefined) return undefined;
  const power = prefix ? 'kmgtpe'.indexOf(prefix.toLowerCase()) + 1 : 0;
  return Math.floor(Number(digits.replaceAll(',', '')) * (binary ? 1024 : 1000) ** power);
}

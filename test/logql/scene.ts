/** A whole hour, in seconds since 1970. */
export const T0 = Date.UTC(2026, 2, 1, 12) / 1000;

/** Nanoseconds as Loki spells them, for a time after `T0`. */
export function at(seconds: number, nanoseconds = 0): string {
  return String(BigInt(T0 + seconds) * 1_000_000_000n + BigInt(nanoseconds));
}

export const hour = { start: at(0), end: at(3600) };

export function spelled(labels: Record<string, string>): string {
  return Object.entries(labels)
    .map(([name, value]) => `${name}=${value}`)
    .join(',');
}

export const shop = [
  {
    stream: { app: 'shop', env: 'prod' },
    values: [
      [at(10), '{"method":"GET","status":200,"took":"20ms","user":{"id":7}}', { level: 'info' }],
      [at(60), '{"method":"GET","status":500,"took":"1.5s","user":{"id":8}}', { level: 'ERROR', pod: 'a' }],
      [at(60, 1), '{"method":"POST","status":200,"took":"100ms"}', { level: 'info', pod: 'b' }],
      [at(200), 'panic: Timeout é'],
    ],
  },
  {
    stream: { app: 'auth', env: 'dev' },
    values: [
      [at(20), 'user=ann size=2kB from=10.0.0.7', { trace_id: 'ab'.repeat(16) }],
      [at(130), 'user=bob size=1KiB from=192.168.1.1 note="a timeout"'],
    ],
  },
];

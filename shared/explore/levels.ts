/** From the mildest up. OpenTelemetry gives each four severity numbers. */
export const levels = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'] as const;

/** What loggers call them besides, in lower case. The numbers are Pino's and Bunyan's. */
const otherNames: Readonly<Record<(typeof levels)[number], readonly string[]>> = {
  trace: ['finest', 'finer', 'verbose', '10'],
  debug: ['fine', 'dbg', '20'],
  info: ['information', 'informational', 'notice', '30'],
  warn: ['warning', '40'],
  error: ['err', 'severe', '50'],
  fatal: ['critical', 'crit', 'alert', 'emerg', 'emergency', 'panic', '60'],
};

const NUMBERS_PER_LEVEL = 4;

/** By the number where there is one. A name that is not known stays, in lower case. */
export function levelOf(severityNumber: number | undefined, severityText: string | undefined): string | null {
  const name = severityText?.toLowerCase();
  return (
    levels[Math.ceil((severityNumber ?? 0) / NUMBERS_PER_LEVEL) - 1] ??
    levels.find((level) => name && otherNames[level].includes(name)) ??
    (name || null)
  );
}

/** The same in SQL, from expressions for the number and the text. */
export function levelSql(severityNumber: string | undefined, severityText: string): string {
  const name = `lower(${severityText})`;
  const byNumber = levels.map(
    (level, index) =>
      `WHEN ${severityNumber} BETWEEN ${index * NUMBERS_PER_LEVEL + 1} AND ${(index + 1) * NUMBERS_PER_LEVEL} THEN '${level}'`,
  );
  const byName = levels.map(
    (level) => `WHEN ${name} IN ('${otherNames[level].join("', '")}') THEN '${level}'`,
  );
  return `CASE ${[...(severityNumber ? byNumber : []), ...byName].join(' ')} ELSE nullif(${name}, '') END`;
}

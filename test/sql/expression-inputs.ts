/** One row of values that the compiler cannot fold, so that the engines compute every case themselves. */
const inputs = {
  s: "'Hello, wörld'",
  csv: "'a,b,,c'",
  digits: "'42'",
  i: "BIGINT '7'",
  neg: "BIGINT '-7'",
  zero: "BIGINT '0'",
  big: '9007199254740993',
  d: '2.5e0',
  ts: "TIMESTAMP '2026-03-29 00:30:15.250'",
  jan31: "TIMESTAMP '2026-01-31 23:59:59.999'",
  dt: "DATE '2024-02-29'",
  iso: "'2026-03-04T05:06:07.089+02:00'",
  no_text: 'CAST(NULL AS varchar)',
  no_int: 'CAST(NULL AS bigint)',
  arr: 'ARRAY[3, 1, 2, 3]',
  holes: 'ARRAY[1, NULL, 2, NULL]',
  m: "MAP(ARRAY['a', 'b'], ARRAY[1, 2])",
  j: `'{"a":{"b":[1,"two",null,{"c":true}]},"x.y":1.5,"n":9007199254740993}'`,
  url: "'https://user@example.com:8443/a%20b/c?x=1&y=a+b%21&flag#top'",
};

export function selectOver(expressions: readonly string[]): string {
  const row = `(VALUES (${Object.values(inputs).join(', ')})) AS t (${Object.keys(inputs).join(', ')})`;
  return `SELECT ${expressions.join(', ')} FROM ${row}`;
}

/** The answer is written as the API shows it. */
export type Case = readonly [expression: string, type: string, answer: unknown];

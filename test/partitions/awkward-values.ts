/** Text that has a partition of its own, with the folder that it gets. */
export const escapedValues = [
  ['Linux', 'Linux'],
  ['linux', '%6C%69%6E%75%78'],
  ['a/b', 'a%2Fb'],
  ['a%2Fb', 'a%252Fb'],
  ['a\\b', 'a%5Cb'],
  ['\\N', '%5CN'],
  ['.', '%2E'],
  ['..', '%2E%2E'],
  ['../../x', '%2E%2E%2F%2E%2E%2Fx'],
  ['k=v', 'k%3Dv'],
  ['100%', '100%25'],
  [' a+b ', '%20a%2Bb%20'],
  ['*?[a]{b}', '%2A%3F%5Ba%5D%7Bb%7D'],
  [`it's "x":#`, 'it%27s%20%22x%22%3A%23'],
  ['$&$1', '%24%26%241'],
  ['null', 'null'],
  ['007', '007'],
  ['\u00e9', '%C3%A9'],
  ['e\u0301', 'e%CC%81'],
  ['😀', '%F0%9F%98%80'],
  [`${'x'.repeat(200)}1`, 'x'.repeat(120)],
  [`${'x'.repeat(200)}2`, 'x'.repeat(120)],
];

/** Text that goes to the null partition. */
export const unpartitionedValues = [
  '__HIVE_DEFAULT_PARTITION__',
  'y'.repeat(5000),
  'a\0b',
  'a\nb',
  '\uFEFFLinux',
];

export const awkwardValues = [...escapedValues.map(([value]) => value), ...unpartitionedValues];

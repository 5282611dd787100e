import { dateFunctions, mathFunctions } from './math-functions.ts';
import { rangeFunctions } from './range-functions.ts';
import type { ValueType } from './syntax.ts';

export interface Signature {
  readonly args: readonly ValueType[];
  /** The last argument may be left out, or else given any number of times. */
  readonly last?: 'optional' | 'repeated';
  readonly returns?: 'scalar';
}

function each(names: Iterable<string>, signature: Signature): [string, Signature][] {
  return [...names].map((name) => [name, signature]);
}

const ofHistograms = ['avg', 'count', 'stddev', 'stdvar', 'sum'].map((name) => `histogram_${name}`);

/** Every function of the stable language. Each gives a vector unless it says otherwise. */
export const signatures: ReadonlyMap<string, Signature> = new Map([
  ...each([...mathFunctions.keys(), ...ofHistograms], { args: ['vector'] }),
  ...each(['absent', 'sort', 'sort_desc', 'timestamp'], { args: ['vector'] }),
  ...each(dateFunctions.keys(), { args: ['vector'], last: 'optional' }),
  ...each([...rangeFunctions.keys(), 'absent_over_time'], { args: ['matrix'] }),
  ...each(['clamp_max', 'clamp_min'], { args: ['vector', 'scalar'] }),
  ...each(['pi', 'time'], { args: [], returns: 'scalar' }),
  ['clamp', { args: ['vector', 'scalar', 'scalar'] }],
  ['histogram_fraction', { args: ['scalar', 'scalar', 'vector'] }],
  ['histogram_quantile', { args: ['scalar', 'vector'] }],
  ['label_join', { args: ['vector', 'string', 'string', 'string'], last: 'repeated' }],
  ['label_replace', { args: ['vector', 'string', 'string', 'string', 'string'] }],
  ['predict_linear', { args: ['matrix', 'scalar'] }],
  ['quantile_over_time', { args: ['scalar', 'matrix'] }],
  ['round', { args: ['vector', 'scalar'], last: 'optional' }],
  ['scalar', { args: ['vector'], returns: 'scalar' }],
  ['vector', { args: ['scalar'] }],
]);

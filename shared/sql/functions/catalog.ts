import { aggregateFunctions, windowFunctions } from './aggregates.ts';
import { arrayFunctions } from './arrays.ts';
import { binaryFunctions } from './binary.ts';
import { conditionalFunctions } from './conditional.ts';
import type { FunctionKind, Overload } from './definition.ts';
import { jsonFunctions } from './json.ts';
import { mapFunctions } from './maps.ts';
import { mathFunctions, randomFunctions } from './math.ts';
import type { FunctionDefinition } from './overloads.ts';
import { regexpFunctions } from './regexps.ts';
import { parseSignature } from './signature.ts';
import { stringFunctions } from './strings.ts';
import { timeFormatFunctions } from './time-formats.ts';
import { timeFunctions } from './times.ts';
import { urlFunctions } from './urls.ts';

type FunctionGroups = readonly (readonly [FunctionKind, readonly Overload[]])[];

const catalog: FunctionGroups = [
  ['aggregate', aggregateFunctions],
  ['window', windowFunctions],
  ['random', randomFunctions],
  ['scalar', conditionalFunctions],
  ['scalar', mathFunctions],
  ['scalar', stringFunctions],
  ['scalar', regexpFunctions],
  ['scalar', binaryFunctions],
  ['scalar', jsonFunctions],
  ['scalar', timeFunctions],
  ['scalar', timeFormatFunctions],
  ['scalar', arrayFunctions],
  ['scalar', mapFunctions],
  ['scalar', urlFunctions],
];

export function collectFunctions(groups: FunctionGroups): Map<string, FunctionDefinition> {
  const definitions = new Map<string, FunctionDefinition>();
  for (const [kind, overloads] of groups) {
    for (const overload of overloads) {
      const signature = parseSignature(overload[0]);
      for (const name of signature.names) {
        const definition = definitions.get(name) ?? { name, kind, candidates: [] };
        definition.candidates.push({ signature, overload });
        definitions.set(name, definition);
      }
    }
  }
  return definitions;
}

/** The allow-list. A query can call nothing else, and none of these reads a file, a setting or a catalog. */
export const functionsByName: ReadonlyMap<string, FunctionDefinition> = collectFunctions(catalog);

import { evaluationFailed } from './errors.ts';
import { Groups } from './groups.ts';
import { areEqual, combine, divided, multiplied } from './histogram-math.ts';
import { trimmed } from './histogram-trim.ts';
import { formatLabels, type Labels, NO_LABELS, only, withLabel, without } from './labels.ts';
import { arithmetic, comparisons, isArithmetic, isComparison } from './operators.ts';
import type { Run } from './run.ts';
import { StepSet } from './step-set.ts';
import type { Binary } from './syntax.ts';
import {
  ABSENT,
  emptyTrack,
  FLOAT,
  fullTrack,
  groupLabels,
  hold,
  isEmpty,
  type Sample,
  sampleAt,
  setSample,
  type Track,
  type Vector,
  withoutName,
} from './track.ts';

/**
 * Applies an operator at each step where both sides have a sample. The result may be one of the sides.
 * @param kept The side whose sample passes a comparison.
 */
function apply(binary: Binary, left: Track, right: Track, kept: Track, result: Track, run: Run): void {
  const { operator, returnsBool } = binary;
  const compute = isArithmetic(operator) ? arithmetic[operator] : undefined;
  const compare = isComparison(operator) ? comparisons[operator] : undefined;
  const { kinds, values } = result;
  for (let step = 0; step < kinds.length; step++) {
    if (left.kinds[step] === ABSENT || right.kinds[step] === ABSENT) {
      kinds[step] = ABSENT;
    } else if (left.kinds[step] !== FLOAT || right.kinds[step] !== FLOAT || !(compute ?? compare)) {
      setSample(result, step, applyMixed(binary, sampleAt(left, step)!, sampleAt(right, step)!, run));
    } else if (compute) {
      kinds[step] = FLOAT;
      values[step] = compute(left.values[step]!, right.values[step]!);
    } else {
      const holds = compare?.(left.values[step]!, right.values[step]!);
      kinds[step] = holds || returnsBool ? FLOAT : ABSENT;
      values[step] = returnsBool ? Number(holds) : kept.values[step]!;
    }
  }
}

function applyMixed({ operator, returnsBool }: Binary, a: Sample, b: Sample, run: Run): Sample | undefined {
  if (typeof a === 'number') {
    if (typeof b !== 'number' && operator === '*') return multiplied(b, a);
  } else if (typeof b === 'number') {
    if (operator === '*') return multiplied(a, b);
    if (operator === '/') return divided(a, b);
    if (operator === '</' || operator === '>/') return trimmed(a, operator, b);
  } else if (operator === '+' || operator === '-') {
    return combine([a, b], (index) => (index === 1 && operator === '-' ? -1 : 1), run);
  } else if (operator === '==' || operator === '!=') {
    const holds = areEqual(a, b) === (operator === '==');
    return returnsBool ? Number(holds) : holds ? a : undefined;
  }
  const [first, second] = [a, b].map((sample) => (typeof sample === 'number' ? 'float' : 'histogram'));
  run.inform(`"${first} ${operator} ${second}" has no meaning, and such samples were left out.`);
  return undefined;
}

export function scalarWithScalar(
  binary: Binary,
  left: Float64Array,
  right: Float64Array,
  run: Run,
): Float64Array {
  const result = fullTrack(NO_LABELS, left);
  apply(binary, result, fullTrack(NO_LABELS, right), result, result, run);
  return left;
}

export async function* vectorWithScalar(
  binary: Binary,
  vector: Vector,
  values: Float64Array,
  isScalarLeft: boolean,
  run: Run,
): Vector {
  const scalar = fullTrack(NO_LABELS, values);
  for await (const track of vector) {
    apply(binary, isScalarLeft ? scalar : track, isScalarLeft ? track : scalar, track, track, run);
    track.dropsName ||= isArithmetic(binary.operator) || binary.returnsBool;
    yield track;
  }
}

/** The side that has at most one series for each match is held; the other streams past it. */
export async function* vectorWithVector(binary: Binary, left: Vector, right: Vector, run: Run): Vector {
  const { matching, group, returnsBool } = binary;
  const isSwapped = group?.many === 'right';
  const matches = new Groups(matching, () => ({
    tracks: [] as Track[],
    seen: new StepSet(),
    used: new StepSet(),
  }));
  const ambiguous = new Map<number, Labels>();
  for await (const track of isSwapped ? left : right) {
    if (isEmpty(track)) continue;
    const match = matches.of(track.labels);
    match.tracks.push(hold(run, track));
    for (const step of match.seen.mark(track, track)) ambiguous.set(step, track.labels);
  }
  for await (const many of isSwapped ? right : left) {
    for (const [step, labels] of ambiguous)
      if (many.kinds[step] !== ABSENT)
        throw evaluationFailed(
          `Several series on the ${isSwapped ? 'left' : 'right'} of ${binary.operator} match ${formatLabels(groupLabels(labels, matching))}. Many-to-many matching is not allowed.`,
        );
    const match = matches.find(many.labels);
    for (const one of match?.tracks ?? []) {
      if (!group && match?.used.mark(many, one).length)
        throw evaluationFailed(
          `Several series on the left of ${binary.operator} match ${formatLabels(groupLabels(many.labels, matching))}. Many-to-one matching needs group_left or group_right.`,
        );
      const result = emptyTrack(resultLabels(binary, many.labels, one.labels), many.kinds.length);
      result.dropsName = returnsBool || (many.dropsName && !isArithmetic(binary.operator));
      const [first, second] = isSwapped ? [one, many] : [many, one];
      apply(binary, first, second, first, result, run);
      yield result;
      if (run.isDue(many.kinds.length)) await run.pause();
    }
  }
}

function resultLabels({ operator, matching, group }: Binary, many: Labels, one: Labels): Labels {
  const own = isArithmetic(operator) ? withoutName(many) : many;
  if (!group) return matching.keeps ? only(own, matching.labels) : without(own, matching.labels);
  return group.labels.reduce((labels, name) => withLabel(labels, name, one.get(name) ?? ''), own);
}

/** `and`, `or` and `unless`, which look only at labels. */
export async function* setOperation(
  { operator, matching }: Binary,
  left: Vector,
  right: Vector,
  run: Run,
): Vector {
  const isUnion = operator === 'or';
  const matches = new Groups(matching, () => new StepSet());
  for await (const track of isUnion ? left : right) {
    if (isEmpty(track)) continue;
    run.hold(track.kinds.length / 8);
    matches.of(track.labels).mark(track, track);
    if (isUnion) yield track;
  }
  for await (const track of isUnion ? right : left) {
    const match = matches.find(track.labels);
    for (let step = 0; step < track.kinds.length; step++)
      if ((match?.has(step) ?? false) !== (operator === 'and')) track.kinds[step] = ABSENT;
    yield track;
  }
}

import type { RE2JS } from 're2js';
import { messageOf } from '../errors.ts';
import { promqlLimits } from '../limits.ts';
import { evaluationFailed, tooMany } from './errors.ts';
import { type Labels, METRIC_NAME, withLabel } from './labels.ts';
import { compileLabelRegexp } from './matchers.ts';
import type { Expression } from './syntax.ts';
import type { Vector } from './track.ts';

/** `$1`, `${1}`, `$name` or `$$`, as in Go's templates for regular expressions. */
const REFERENCE = /\$(?:\$|(\w+)|\{(\w+)\})/g;

export function labelReplace(vector: Vector, args: readonly string[]): Vector {
  const [target = '', template = '', source = '', pattern = ''] = args;
  const regexp = compileArgument(pattern);
  return relabel(vector, target, (labels) => {
    const match = regexp.matcher(labels.get(source) ?? '');
    return match.matches() ? expandMatch(match, template) : undefined;
  });
}

/** To Prometheus, a bad pattern is a failure of the evaluation here, though in a selector it is one of syntax. */
function compileArgument(pattern: string): RE2JS {
  try {
    return compileLabelRegexp(pattern);
  } catch (error) {
    throw evaluationFailed(`In label_replace(): ${messageOf(error)}`);
  }
}

/** Fills a template with the groups of a match. A group that there is not gives nothing. */
export function expandMatch(match: ReturnType<RE2JS['matcher']>, template: string): string {
  const named = new Map(Object.entries(match.getNamedGroups()));
  let length = 0;
  return template.replace(REFERENCE, (_, bare?: string, braced?: string) => {
    const name = bare ?? braced;
    if (name === undefined) return '$';
    const isNumbered = /^\d+$/.test(name) && Number(name) <= match.groupCount();
    const text = (isNumbered ? match.group(Number(name)) : named.get(name)) ?? '';
    length += text.length;
    checkLabelLength(length);
    return text;
  });
}

export function labelJoin(
  vector: Vector,
  [target = '', separator = '', ...sources]: readonly string[],
): Vector {
  if (sources.includes('')) throw evaluationFailed("A label's name in label_join() cannot be empty.");
  return relabel(vector, target, (labels) => {
    const values = sources.map((name) => labels.get(name) ?? '');
    checkLabelLength(values.reduce((sum, value) => sum + value.length + separator.length, 0));
    return values.join(separator);
  });
}

function checkLabelLength(length: number): void {
  if (length > promqlLimits.maxLabelLength)
    throw tooMany('characters in a label', promqlLimits.maxLabelLength);
}

async function* relabel(
  vector: Vector,
  target: string,
  textOf: (labels: Labels) => string | undefined,
): Vector {
  if (target === '') throw evaluationFailed('The name of the label to set cannot be empty.');
  for await (const track of vector) {
    const value = textOf(track.labels);
    if (value !== undefined) {
      track.labels = withLabel(track.labels, target, value);
      if (target === METRIC_NAME) track.dropsName = false;
    }
    yield track;
  }
}

/** What `absent` can tell of the missing series: the labels that the selector fixes. */
export function impliedLabels(operand: Expression): Labels {
  const labels = new Map<string, string>();
  const fixed = new Set<string>();
  for (const { name, operator, value } of 'matchers' in operand ? operand.matchers : []) {
    if (operator === '=' && !fixed.has(name) && name !== METRIC_NAME && value !== '') labels.set(name, value);
    else labels.delete(name);
    if (operator === '=') fixed.add(name);
  }
  return labels;
}

import { countValues, fold, rank } from './aggregate.ts';
import { scalarWithScalar, setOperation, vectorWithScalar, vectorWithVector } from './binary.ts';
import { callVector } from './calls.ts';
import { typeOf } from './check.ts';
import { isSetOperator } from './operators.ts';
import type { Run } from './run.ts';
import { innerSteps, latestSamples, select, type Usage } from './select.ts';
import type { Steps } from './series-source.ts';
import { distinct } from './step-set.ts';
import type { Aggregation, Binary, Expression, RangeSelector, Subquery } from './syntax.ts';
import { gather, type NamedSeries, type Track, type Vector } from './track.ts';
import { mapSamples, negation, onlyValues } from './vector-functions.ts';

/** What handling a track's labels costs, in samples. */
const WORK_PER_TRACK = 200;

/** Evaluates checked expressions at all the steps at once, a series at a time. */
export class Evaluator {
  constructor(
    readonly steps: Steps,
    readonly run: Run,
  ) {}

  /** The value at each step, in an array that is the caller's to change. */
  async scalar(expression: Expression): Promise<Float64Array> {
    const { startMs, stepMs, count } = this.steps;
    this.run.hold(count);
    if (expression.kind === 'number') return new Float64Array(count).fill(expression.value);
    if (expression.kind === 'negation') return (await this.scalar(expression.operand)).map((value) => -value);
    if (expression.kind === 'binary') {
      const [left, right] = [await this.scalar(expression.left), await this.scalar(expression.right)];
      return scalarWithScalar(expression, left, right, this.run);
    }
    if (expression.kind !== 'call') throw new Error(`A ${expression.kind} is not a scalar.`);
    if (expression.name === 'scalar') return onlyValues(this.vector(expression.args[0]!), count);
    if (expression.name === 'pi') return new Float64Array(count).fill(Math.PI);
    return new Float64Array(count).map((_, step) => (startMs + step * stepMs) / 1000);
  }

  /** Nothing is read until the first track is asked for. */
  vector(expression: Expression, usage: Usage = {}): Vector {
    let tracks: Promise<AsyncIterator<Track>> | undefined;
    const start = async (): Promise<AsyncIterator<Track>> =>
      (await this.#vector(expression, usage))[Symbol.asyncIterator]();
    const next = async (): Promise<IteratorResult<Track>> => {
      tracks ??= start();
      if (this.run.isDue(this.steps.count + WORK_PER_TRACK)) await this.run.pause();
      return (await tracks).next();
    };
    return { [Symbol.asyncIterator]: () => ({ next }) };
  }

  /** The series with at least the samples that lie in any step's window. */
  async matrix(expression: RangeSelector | Subquery, usage: Usage): Promise<NamedSeries[]> {
    const { steps, run } = this;
    if (expression.kind === 'range') return select(expression, steps, run, usage);
    const inner = innerSteps(expression, steps, run);
    return gather(new Evaluator(inner, run).vector(expression.operand), inner, run, false);
  }

  async #vector(expression: Expression, usage: Usage): Promise<Vector> {
    switch (expression.kind) {
      case 'selector':
        return latestSamples(expression, this.steps, this.run, usage);
      case 'negation':
        return mapSamples(this.vector(expression.operand), negation);
      case 'binary':
        return this.#binary(expression);
      case 'aggregation':
        return this.#aggregation(expression);
      case 'call':
        return callVector(expression, this, usage);
      default:
        throw new Error(`A ${expression.kind} is not an instant vector.`);
    }
  }

  async #binary(binary: Binary): Promise<Vector> {
    const { left, right, operator } = binary;
    if (typeOf(left) === 'scalar')
      return vectorWithScalar(binary, this.vector(right), await this.scalar(left), true, this.run);
    if (typeOf(right) === 'scalar')
      return vectorWithScalar(binary, this.vector(left), await this.scalar(right), false, this.run);
    const operate = isSetOperator(operator) ? setOperation : vectorWithVector;
    const vector = operate(binary, this.vector(left), this.vector(right), this.run);
    return binary.group ? distinct(vector, `group_${binary.group.many}`, this.run) : vector;
  }

  async #aggregation({ operator, grouping, parameter, operand }: Aggregation): Promise<Vector> {
    const vector = this.vector(operand, { aggregation: { operator, grouping } });
    if (operator === 'count_values')
      return countValues(parameter?.kind === 'string' ? parameter.value : '', grouping, vector, this.run);
    const parameters = parameter ? await this.scalar(parameter) : new Float64Array(this.steps.count);
    if (operator === 'topk' || operator === 'bottomk')
      return rank(operator, grouping, parameters, vector, this.run);
    return fold(operator, grouping, parameters, vector, this.run);
  }
}

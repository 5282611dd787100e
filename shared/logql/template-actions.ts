import { quote } from '../errors.ts';
import { logqlLimits } from '../limits.ts';
import { invalidQuery, unsupported } from '../promql/errors.ts';
import { stringLiteral } from '../promql/literals.ts';
import type { Entry, Parts } from './entry.ts';
import { templateFunctions } from './template-functions.ts';
import { checkLength, memberOf, type TemplateValue, Time } from './template-values.ts';

export interface Scope {
  readonly entry: Entry;
  /** What `.` means: the labels, or the value of a `with` or `range`. */
  readonly dot: TemplateValue;
  readonly variables: Map<string, TemplateValue>;
}

export type Term = (scope: Scope) => TemplateValue;

/** Reads the tokens between one `{{` and its `}}`, and notes which parts of an entry they use. */
export class ActionReader {
  readonly #tokens: string[];

  constructor(
    tokens: readonly string[],
    private readonly reads: Parts[],
  ) {
    this.#tokens = tokens.toReversed();
  }

  take(token: string): boolean {
    return this.#tokens.at(-1) === token && this.#tokens.pop() !== undefined;
  }

  /** The names in `$a :=` or `$key, $value :=`, if the action goes on so. */
  declared(): string[] {
    const end = this.#tokens.findLastIndex((token) => token === ':=' || token === '=');
    if (end < 0) return [];
    return this.#tokens
      .splice(end)
      .reverse()
      .filter((token) => token.startsWith('$'));
  }

  /** The pipeline that takes up the rest of the action. */
  rest(): Term {
    const term = this.#pipeline(0);
    this.expectEnd();
    return term;
  }

  expectEnd(): void {
    const token = this.#tokens.at(-1);
    if (token !== undefined) throw invalidQuery(`A template has an unexpected ${quote(token)}.`);
  }

  #pipeline(depth: number): Term {
    let term = this.#command(depth, []);
    for (let length = 1; this.take('|'); length++) term = this.#command(depth + length, [term]);
    return term;
  }

  #command(depth: number, piped: readonly Term[]): Term {
    if (depth > logqlLimits.maxNesting) throw invalidQuery('A template is nested too deeply.');
    const name = this.#tokens.at(-1) ?? '';
    if (!templateFunctions.has(name)) {
      const operand = this.#operand(depth);
      if (piped.length > 0) throw invalidQuery(`A template pipes into ${quote(name)}, which is no function.`);
      return operand;
    }
    this.#tokens.pop();
    const args: Term[] = [];
    while (!/^[|)]/.test(this.#tokens.at(-1) ?? '|')) args.push(this.#operand(depth));
    return callOf(name, [...args, ...piped]);
  }

  #operand(depth: number): Term {
    const token = this.#tokens.pop();
    if (token === undefined) throw invalidQuery('A template has an action with no value.');
    if (token === '(') {
      const inner = this.#pipeline(depth + 1);
      const close = this.#tokens.pop();
      if (!close?.startsWith(')')) throw invalidQuery('A template has a "(" that is not closed.');
      return withMembers(inner, close.split('.').slice(1));
    }
    if (/^["`]/.test(token)) return constant(stringLiteral(token));
    if (/^-?\d{1,19}$/.test(token)) return constant(BigInt(token));
    if (/^-?\.?\d/.test(token) && !Number.isNaN(Number(token))) return constant(Number(token));
    if (token === 'true' || token === 'false') return constant(token === 'true');
    const [head = '', ...members] = token === '.' ? [''] : token.split('.');
    return withMembers(this.#named(head, members[0]), members);
  }

  #named(name: string, member: string | undefined): Term {
    if (name === '' || name === '$') {
      this.reads.push({ labels: member === undefined ? 'all' : [member] });
      return name === '' ? ({ dot }) => dot : ({ entry }) => entry.labels;
    }
    if (name.startsWith('$')) return ({ variables }) => variables.get(name);
    if (name === '__line__' || name === '__timestamp__') {
      this.reads.push(name === '__line__' ? { line: true } : { time: true });
      return ({ entry }) => (name === '__line__' ? entry.line : new Time(entry.timeNs));
    }
    if (!/^\w+$/.test(name)) throw invalidQuery(`A template has an unexpected ${quote(name)}.`);
    return callOf(name, []);
  }
}

function constant(value: TemplateValue): Term {
  return () => value;
}

function withMembers(term: Term, members: readonly string[]): Term {
  return members.length === 0 ? term : (scope) => members.reduce<TemplateValue>(memberOf, term(scope));
}

function callOf(name: string, args: readonly Term[]): Term {
  const run = templateFunctions.get(name);
  if (!run) throw unsupported(`The template function ${quote(name)}`);
  if (args.length < run.length)
    throw invalidQuery(
      `The template function ${name} needs ${run.length} argument(s), but got ${args.length}.`,
    );
  return (scope) => {
    const value = run(...args.map((arg) => arg(scope)));
    if (typeof value === 'string') checkLength(value.length);
    return value;
  };
}

import type { Stack } from './stack.ts';

/** One thing that a call needs to be allowed. Context keys are in lower case. */
export interface Access {
  readonly action: string;
  readonly resource: string;
  readonly context?: Readonly<Record<string, string | undefined>>;
}

type OneOrMore = string | string[];

export interface Statement {
  Effect: 'Allow' | 'Deny';
  Action: OneOrMore;
  Resource: OneOrMore;
  Condition?: Record<string, Record<string, OneOrMore | number | boolean>>;
}

interface Policy {
  PolicyDocument: { Statement: Statement[] };
}

/** The replica speaks plain HTTP where AWS would see TLS. */
const transport = { 'aws:securetransport': 'true', 's3:tlsversion': '1.3' };

/**
 * The statements that bear on a role: its own, and the denials of bucket and queue policies.
 * Policies that AWS manages are not in the template, so they grant nothing here.
 */
export function statementsOf(stack: Stack, role: string): Statement[] {
  const inline = stack.all<{ Policies?: Policy[] }>('AWS::IAM::Role').find(({ id }) => id === role)?.Policies;
  const attached = ['AWS::IAM::Policy', 'AWS::IAM::ManagedPolicy']
    .flatMap((type) => stack.all<Policy & { Roles?: string[] }>(type))
    .filter(({ Roles }) => Roles?.includes(role));
  const denials = ['AWS::S3::BucketPolicy', 'AWS::SQS::QueuePolicy']
    .flatMap((type) => stack.all<Policy>(type))
    .flatMap((policy) => policy.PolicyDocument.Statement.filter(({ Effect }) => Effect === 'Deny'));
  return [
    ...[...(inline ?? []), ...attached].flatMap((policy) => policy.PolicyDocument.Statement),
    ...denials,
  ];
}

/** IAM's rule: some statement allows it, and none denies it. */
export function allows(statements: readonly Statement[], access: Access): boolean {
  const effects = statements.filter((statement) => applies(statement, access)).map(({ Effect }) => Effect);
  return effects.includes('Allow') && !effects.includes('Deny');
}

export function matchesPattern(pattern: string, text: string): boolean {
  const source = pattern
    .replace(/[\\^$.+()[\]{}|]/g, '\\$&')
    .replaceAll('?', '.')
    .replaceAll('*', '.*');
  return new RegExp(`^${source}$`, 's').test(text);
}

function applies(statement: Statement, { action, resource, context }: Access): boolean {
  if (!statement.Action || !statement.Resource) {
    throw new Error(`The replica does not know NotAction or NotResource: ${JSON.stringify(statement)}`);
  }
  const known: Record<string, string | undefined> = { ...transport, ...context };
  return (
    [statement.Action]
      .flat()
      .some((pattern) => matchesPattern(pattern.toLowerCase(), action.toLowerCase())) &&
    [statement.Resource].flat().some((pattern) => matchesPattern(pattern, resource)) &&
    Object.entries(statement.Condition ?? {}).every(([operator, tests]) =>
      Object.entries(tests).every(([key, wanted]) =>
        [wanted].flat().some((value) => holds(operator, String(value), known[key.toLowerCase()])),
      ),
    )
  );
}

function holds(operator: string, wanted: string, actual: string | undefined): boolean {
  switch (operator) {
    case 'Null':
      return String(actual === undefined) === wanted;
    case 'Bool':
    case 'StringEquals':
      return actual === wanted;
    case 'StringLike':
      return actual !== undefined && matchesPattern(wanted, actual);
    case 'NumericLessThan':
      return Number(actual) < Number(wanted);
    default:
      throw new Error(`The replica does not know the condition operator ${operator}.`);
  }
}

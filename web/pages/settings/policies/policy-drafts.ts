import type {
  Action,
  PiiPolicy,
  PiiType,
  SamplingPolicy,
  TailSamplingPolicy,
} from '../../../../shared/policies/policy.ts';

/** Policies as their forms hold them: numbers as text, rates as percentages, and empty text for what is not set. */

export interface PiiDraft {
  readonly defaultAction: Action;
  readonly types: Readonly<Partial<Record<PiiType, Action | ''>>>;
  readonly fields: readonly { readonly name: string; readonly action: Action }[];
  readonly patterns: readonly { readonly regex: string; readonly action: Action | '' }[];
}

export interface SamplingDraft {
  readonly percent: string;
  readonly rules: readonly Readonly<Record<'service' | 'key' | 'value' | 'percent', string>>[];
  readonly hashesIds: boolean;
}

export type TailDraft = Readonly<Record<'percent' | 'slowMs' | 'waitMinutes' | 'windowMinutes', string>>;

/** Stands for an attribute's value that is itself empty, since no value at all matches any. */
const EMPTY_VALUE = '""';

export const percentOf = (rate: number): string => String(Number((rate * 100).toPrecision(12)));
const rateOf = (percent: string): number => Number((Number(percent) / 100).toPrecision(12));

export function piiDraft(policy: PiiPolicy | undefined): PiiDraft {
  return {
    defaultAction: policy?.default_action ?? 'mask',
    types: policy?.types ?? {},
    fields: Object.entries(policy?.fields ?? {}).map(([name, action]) => ({ name, action })),
    patterns: (policy?.patterns ?? []).map(({ regex, action }) => ({ regex, action: action ?? '' })),
  };
}

/** Throws for a field that comes twice, of which one rule would be lost. */
export function piiPolicy({ defaultAction, types, fields, patterns }: PiiDraft): PiiPolicy {
  const names = fields.map(({ name }) => name);
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated !== undefined) throw new Error(`The field "${repeated}" comes twice.`);
  return {
    default_action: defaultAction,
    types: Object.fromEntries(Object.entries(types).filter(([, action]) => action)),
    fields: Object.fromEntries(fields.map(({ name, action }) => [name, action])),
    patterns: patterns.map(({ regex, action }) => ({ regex, action: action || undefined })),
  };
}

export function samplingDraft(policy: SamplingPolicy | undefined): SamplingDraft {
  return {
    percent: percentOf(policy?.default_rate ?? 1),
    rules: (policy?.rules ?? []).map(({ service = '', attribute, rate }) => ({
      service,
      key: attribute?.key ?? '',
      value: attribute?.value === '' ? EMPTY_VALUE : String(attribute?.value ?? ''),
      percent: percentOf(rate),
    })),
    hashesIds: policy?.hash_trace_ids ?? false,
  };
}

/** Values become text, which is how the server compares them. */
export function samplingPolicy({ percent, rules, hashesIds }: SamplingDraft): SamplingPolicy {
  return {
    default_rate: rateOf(percent),
    rules: rules.map(({ service, key, value, ...rule }) => ({
      service: service || undefined,
      attribute: key || value ? { key, value: value === EMPTY_VALUE ? '' : value || undefined } : undefined,
      rate: rateOf(rule.percent),
    })),
    hash_trace_ids: hashesIds,
  };
}

export function tailDraft(policy: TailSamplingPolicy | undefined): TailDraft {
  return {
    percent: policy ? percentOf(policy.rate) : '',
    slowMs: String(policy?.slow_ms ?? ''),
    waitMinutes: String(policy?.wait_minutes ?? 30),
    windowMinutes: String(policy?.window_minutes ?? 1440),
  };
}

export function tailPolicy({ percent, slowMs, waitMinutes, windowMinutes }: TailDraft): TailSamplingPolicy {
  return {
    rate: rateOf(percent),
    slow_ms: slowMs ? Number(slowMs) : undefined,
    wait_minutes: Number(waitMinutes),
    window_minutes: Number(windowMinutes),
  };
}

import { labelOf } from './detectors/detector.ts';
import { type Action, stricter } from './policy.ts';

interface FieldRules {
  readonly actions: ReadonlyMap<string, Action>;
  /** Every name, and each of its beginnings that ends with a word. */
  readonly beginnings: ReadonlySet<string>;
}

/**
 * Where a value lies among keys, and what the policy's fields say about it there.
 * A field protects its key at any depth, but allows it only by its whole name. The innermost one counts.
 */
export class FieldPlace {
  private constructor(
    private readonly rules: FieldRules,
    /** Undefined where no field applies, and the value is searched. */
    readonly action: Action | undefined,
    /** The last keys on the way here, for detectors. */
    readonly label: string,
    /** The way from the top, while some field begins so. Empty at the top. */
    private readonly whole: string | undefined,
    /** The ways from lower levels with which some field begins, longest first. */
    private readonly partial: readonly string[],
  ) {}

  static top(fields: Readonly<Record<string, Action>>): FieldPlace {
    const actions = new Map<string, Action>();
    const beginnings = new Set<string>();
    for (const [field, action] of Object.entries(fields)) {
      const name = folded(field);
      actions.set(name, stricter(action, actions.get(name) ?? action));
      for (const { index } of name.matchAll(/_|$/g)) beginnings.add(name.slice(0, index));
    }
    return new FieldPlace({ actions, beginnings }, undefined, '', '', []);
  }

  child(key: string): FieldPlace {
    const { rules } = this;
    const label = labelOf(`${this.label} ${key}`);
    if (rules.actions.size === 0) return new FieldPlace(rules, this.action, label, undefined, []);
    const name = folded(key);
    const extended = (way: string): string[] => {
      const longer = way === '' ? name : `${way}_${name}`;
      return rules.beginnings.has(longer) ? [longer] : [];
    };
    const [whole] = this.whole === undefined ? [] : extended(this.whole);
    const partial = [...this.partial, ''].flatMap(extended);
    const action =
      (whole === undefined ? undefined : rules.actions.get(whole)) ??
      partial.map((way) => rules.actions.get(way)).find((found) => found && found !== 'allow');
    return new FieldPlace(rules, action ?? this.action, label, whole, partial);
  }

  /** For attributes that lie here but are named like a record's own, as an event's are. */
  asTop(): FieldPlace {
    return new FieldPlace(this.rules, this.action, '', '', []);
  }

  /** A place where nothing is changed. */
  allowed(): FieldPlace {
    return new FieldPlace({ actions: new Map(), beginnings: new Set() }, 'allow', '', undefined, []);
  }
}

/** Case and punctuation do not count, so a key can be named as it was sent or as its column is. */
function folded(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '_');
}

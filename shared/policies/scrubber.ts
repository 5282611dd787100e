import { isUtf8 } from 'node:buffer';
import { createHmac } from 'node:crypto';
import { asBuffer } from '../codec/byte-sink.ts';
import { detectors } from './detectors/detectors.ts';
import { FieldPlace } from './field-place.ts';
import type { Search } from './own-patterns.ts';
import { type Action, type PiiPolicy, piiTypes, stricter } from './policy.ts';

const MASK = '***';
const HASH_DIGITS = 32;

const idLabel = /\b(?:trace|span|parent) ?id$/;
const hexId = /^(?:[0-9a-f]{16}){1,2}$/i;

/** One PII policy, applied to single values. Each method gives undefined for a value that is to be removed. */
export class Scrubber {
  readonly top: FieldPlace;
  private readonly searches: readonly Search[];

  constructor(
    { default_action, types, fields }: PiiPolicy,
    patterns: readonly Search[],
    private readonly secret: string,
  ) {
    const builtIn = piiTypes.map((type) => ({
      find: detectors[type],
      action: types[type] ?? default_action,
    }));
    this.searches = [...builtIn, ...patterns].filter(({ action }) => action !== 'allow');
    this.top = FieldPlace.top(fields);
  }

  text(text: string, { action, label }: FieldPlace): string | undefined {
    if (action) return action === 'redact' ? undefined : this.replacement(text, action);
    if (idLabel.test(label) && hexId.test(text)) return text;
    const scrubbed = this.search(text, label);
    return scrubbed === '' && text !== '' ? undefined : scrubbed;
  }

  /** The very bytes, if nothing in them changes. */
  bytes(bytes: Uint8Array, place: FieldPlace): Uint8Array | undefined {
    const encoding = isUtf8(bytes) ? 'utf8' : 'latin1';
    const text = asBuffer(bytes).toString(encoding);
    const scrubbed = this.text(text, place);
    if (scrubbed === text) return bytes;
    return scrubbed === undefined ? undefined : Buffer.from(scrubbed, encoding);
  }

  /** A key of the map at `parent`. It always keeps a name. */
  key(key: string, parent: FieldPlace): string {
    if (parent.action === 'allow' || key === '') return key;
    return this.search(key, '') || MASK;
  }

  /** In hex. */
  digest(text: string): string {
    return createHmac('sha256', this.secret).update(text).digest('hex');
  }

  /** Findings that overlap become one, with the strictest of their actions. */
  private search(text: string, label: string): string {
    const findings = [];
    for (const { find, action } of this.searches) {
      for (const span of find(text, label)) findings.push({ ...span, action });
    }
    findings.sort((a, b) => a.start - b.start);
    let scrubbed = '';
    let copied = 0;
    for (const [index, { start, end, action }] of findings.entries()) {
      const next = findings[index + 1];
      if (next && next.start < end) {
        Object.assign(next, { start, end: Math.max(end, next.end), action: stricter(action, next.action) });
      } else {
        scrubbed += text.slice(copied, start) + this.replacement(text.slice(start, end), action);
        copied = end;
      }
    }
    return scrubbed + text.slice(copied);
  }

  private replacement(text: string, action: Action): string {
    if (action === 'hash') return `hash_${this.digest(text).slice(0, HASH_DIGITS)}`;
    return { allow: text, mask: MASK, redact: '' }[action];
  }
}

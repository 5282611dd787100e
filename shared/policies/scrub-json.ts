import { policyLimits } from '../limits.ts';
import type { FieldPlace } from './field-place.ts';
import type { Scrubber } from './scrubber.ts';

/** The members of an event, link or exemplar that hold ids, times, counts and measurements. */
const structuralMembers = new Set([
  'time_ns',
  'trace_id',
  'span_id',
  'flags',
  'value',
  'dropped_attributes_count',
]);

class TooDeep extends Error {}

/** Text that is JSON is taken apart, so that fields reach into it, escapes hide nothing, and it stays JSON. */
export function scrubText(
  scrubber: Scrubber,
  text: string,
  place: FieldPlace,
  embeddings = 0,
): string | undefined {
  if (place.action || embeddings >= policyLimits.maxJsonEmbeddings || !isJsonCollection(text))
    return scrubber.text(text, place);
  try {
    return new JsonScrubbing(scrubber, text, embeddings + 1).run(place, false);
  } catch (error) {
    if (error instanceof TooDeep) return scrubber.text(text, place);
    throw error;
  }
}

/**
 * Valid JSON, which comes back as the very text if nothing in it changes.
 * With `isRecords` it is an array of Lakelet's own objects, such as a span's events.
 */
export function scrubJson(
  scrubber: Scrubber,
  json: string,
  place: FieldPlace,
  isRecords = false,
): string | undefined {
  return new JsonScrubbing(scrubber, json, 0).run(place, isRecords);
}

function isJsonCollection(text: string): boolean {
  if (!/^\s*(?:\{\s*"|\[)/.test(text) || !/[\]}]/.test(text.trimEnd().slice(-1))) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Works on the text, since parsing it would round large integers and lose the form of doubles. */
class JsonScrubbing {
  private at = 0;
  private depth = 0;
  private changes = 0;

  constructor(
    private readonly scrubber: Scrubber,
    private readonly json: string,
    private readonly embeddings: number,
  ) {}

  run(place: FieldPlace, isRecords: boolean): string | undefined {
    const scrubbed = this.value(place, isRecords);
    return this.changes === 0 ? this.json : scrubbed;
  }

  private value(place: FieldPlace, isRecords = false): string | undefined {
    const first = this.peek();
    if (first === '[') return this.collection('[]', place, () => this.value(place, isRecords));
    if (first !== '{') return this.scalar(place);
    const renamed = new Map<string, number>();
    return this.collection('{}', place, () =>
      isRecords ? this.recordMember(place) : this.member(place, renamed),
    );
  }

  private collection(
    brackets: string,
    place: FieldPlace,
    next: () => string | undefined,
  ): string | undefined {
    if (++this.depth > policyLimits.maxJsonDepth) throw new TooDeep('The JSON is nested too deeply.');
    const start = this.at++;
    const { changes } = this;
    const parts: string[] = [];
    while (this.peek() !== brackets[1]) {
      const part = next();
      if (part !== undefined) parts.push(part);
      if (this.peek() === ',') this.at++;
    }
    this.at++;
    this.depth--;
    if (place.action === 'redact' && parts.length === 0) return this.changed(undefined);
    if (this.changes === changes) return this.json.slice(start, this.at);
    return `${brackets[0]}${parts.join(',')}${brackets[1]}`;
  }

  /** `renamed` counts the object's changed keys, so that those masked alike can be numbered. */
  private member(place: FieldPlace, renamed: Map<string, number>): string | undefined {
    const key = this.key();
    if (key === '$bytes' && this.embeddings === 0) return this.bytesMember(place);
    const value = this.value(place.child(key));
    if (value === undefined) return undefined;
    const name = this.scrubber.key(key, place);
    if (name === key) return `${JSON.stringify(key)}:${value}`;
    const count = (renamed.get(name) ?? 0) + 1;
    renamed.set(name, count);
    return this.changed(`${JSON.stringify(count > 1 ? `${name}_${count}` : name)}:${value}`);
  }

  private bytesMember(place: FieldPlace): string | undefined {
    const token = this.token();
    const bytes = Buffer.from(stringOf(token), 'base64');
    const scrubbed = this.scrubber.bytes(bytes, place);
    if (scrubbed === bytes) return `"$bytes":${token}`;
    return this.changed(scrubbed && `"$bytes":"${Buffer.from(scrubbed).toString('base64')}"`);
  }

  private recordMember(place: FieldPlace): string | undefined {
    const key = this.key();
    const isKept = structuralMembers.has(key);
    const inner = key === 'attributes' ? place.asTop() : place;
    const value = this.value(isKept ? place.allowed() : inner);
    return value && `"${key}":${value}`;
  }

  private scalar(place: FieldPlace): string | undefined {
    const token = this.token();
    if (!place.action && /^[tfn]/.test(token)) return token;
    if (token === 'null' && place.action !== 'redact') return token;
    const isString = token[0] === '"';
    const text = isString ? stringOf(token) : /^-?\d+[.eE]/.test(token) ? String(Number(token)) : token;
    const scrubbed = scrubText(this.scrubber, text, place, this.embeddings);
    return scrubbed === text ? token : this.changed(scrubbed && JSON.stringify(scrubbed));
  }

  private changed(part: string | undefined): string | undefined {
    this.changes++;
    return part;
  }

  private key(): string {
    const key = stringOf(this.token());
    this.peek();
    this.at++;
    return key;
  }

  private token(): string {
    const { json } = this;
    const isString = this.peek() === '"';
    const start = this.at++;
    if (isString) {
      while (this.at < json.length && json[this.at] !== '"') this.at += json[this.at] === '\\' ? 2 : 1;
      this.at++;
    } else {
      while (/[\w.+-]/.test(json.charAt(this.at))) this.at++;
    }
    return json.slice(start, this.at);
  }

  private peek(): string {
    while (this.json.charCodeAt(this.at) <= 0x20) this.at++;
    if (this.at >= this.json.length) throw new Error('A JSON value ends too early.');
    return this.json.charAt(this.at);
  }
}

function stringOf(token: string): string {
  return token.includes('\\') ? JSON.parse(token) : token.slice(1, -1);
}

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseSearch } from '../../shared/explore/search-syntax.ts';
import { fieldsLike, slotAt, withField, withValue } from '../../web/search/completion.ts';
import { entriesOf } from '../../web/search/entries.ts';
import { addFilter, selectionOf, termsOf, toggleValue, withoutField } from '../../web/search/filters.ts';
import { readableLines } from '../../web/search/readable-text.ts';

const seeded = { seed: 7, numRuns: 1000 };
const pieces = [
  'a',
  'b*',
  'k',
  '1',
  ' ',
  ' ',
  '(',
  ')',
  '"',
  '\\',
  ':',
  '=',
  '!=',
  '>',
  '-',
  ' OR ',
  'NOT ',
  'AND',
];
const typed = fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((parts) => parts.join(''));

/** A search without the differences that mean nothing: nesting of one kind, and quotes around a plain word. */
function meaning(search) {
  if (search.kind === 'text')
    return { text: search.text, isPattern: !search.isQuoted && search.text.includes('*') };
  if (search.kind === 'comparison') return search;
  if (search.kind === 'not') return { not: meaning(search.part) };
  return { [search.kind]: search.parts.map(meaning).flatMap((part) => part[search.kind] ?? part) };
}

describe('filters', () => {
  it.each([
    ['', false, 'service=cart'],
    ['timeout level>=warn', false, 'timeout level>=warn service=cart'],
    ['a OR b', false, '(a OR b) service=cart'],
    ['"still open', false, '"still open" service=cart'],
    ['(a OR main(', false, '(a OR main( ) service=cart'],
    ['retries=', false, '"retries=" service=cart'],
    ['service:web x', false, 'service=cart x'],
    ['-service:cart', false, 'service=cart'],
    ['service:c*', false, 'service:c* service=cart'],
    ['service=(cart OR web)', true, 'service=web service!=cart'],
    ['service!=cart', true, 'service!=cart'],
  ])('adds to %j (negated: %s)', (q, isNegated, expected) => {
    expect(addFilter(q, { field: 'service', value: 'cart', isNegated })).toBe(expected);
  });

  it('keeps the meaning of any search, and adds exactly the filter', () => {
    const text = fc.oneof(typed, fc.string({ unit: 'grapheme' }));
    fc.assert(
      fc.property(typed, text, text, fc.boolean(), (q, name, value, isNegated) => {
        const field = `${name}#`;
        const after = addFilter(q, { field, value, isNegated });
        expect(termsOf(after).slice(0, -1).map(meaning)).toEqual(termsOf(q).map(meaning));
        expect(selectionOf(after, field)[isNegated ? 'excluded' : 'included']).toEqual([value]);
      }),
      seeded,
    );
  });

  it('ticks values of one field as alternatives, and unticks them', () => {
    const two = toggleValue(toggleValue('slow', 'status', 500), 'status', -1);
    expect(two).toBe('slow status=(500 OR -1)');
    expect(selectionOf(two, 'status').included).toEqual(['500', '-1']);
    expect(toggleValue(two, 'status', 500)).toBe('slow status=-1');
    expect(toggleValue('status!=500', 'status', 500)).toBe('');
    expect(withoutField(`${two} status>3`, 'status')).toBe('slow status>3');
  });

  it('leaves a search that is too large for the server to refuse', () => {
    const after = addFilter('a '.repeat(101).trim(), { field: 'k', value: 1 });
    expect(() => parseSearch(after)).toThrow('at most 100 terms');
  });
});

describe('completion', () => {
  const slotOf = (marked: string) => slotAt(marked.replace('|', ''), marked.indexOf('|'));
  const field = (name: string, type = 'text') => ({ name, type, scope: 'record', path: [name] });

  it.each([
    ['|', undefined, ''],
    ['a -ser|', undefined, 'ser'],
    ['ser|vice:cart', undefined, 'ser'],
    ['service:|', 'service', ''],
    ['service!=ca|', 'service', 'ca'],
    ['level>=w|', 'level', 'w'],
    ['"two words":"x y|', 'two words', 'x y'],
    ['service:(cart OR w|', 'service', 'w'],
    ['service:(cart) le|', undefined, 'le'],
    ['url:http://a|', 'url', 'http://a'],
    ['code:-1|', 'code', '-1'],
    ['service:cart |', undefined, ''],
  ])('knows what is being typed in %s', (marked, name, text) => {
    const slot = slotOf(marked);
    expect([slot.field, slot.typed]).toEqual([name, text]);
  });

  it('replaces only what the caret is in', () => {
    expect(withField('a ser b', slotOf('a ser| b'), field('service'))).toEqual({
      text: 'a service: b',
      caret: 10,
    });
    expect(withField('dur', slotOf('dur|'), field('duration', 'duration')).text).toBe('duration>');
    expect(withValue('k:old b', slotOf('k:|old b'), 'x "y"').text).toBe('k:"x \\"y\\"" b');
    expect(withValue('k:c', slotOf('k:c|'), 'cart').text).toBe('k:cart ');
  });

  it('finds a slot around any caret', () => {
    fc.assert(
      fc.property(typed, typed, (before, after) => {
        const { start, end } = slotAt(before + after, before.length);
        expect(start <= before.length && before.length <= end && end <= (before + after).length).toBe(true);
      }),
      seeded,
    );
  });

  it('offers the fields that start with the text first', () => {
    const fields = ['ghost', 'resource.host.name', 'level', 'hostname'].map((name) => field(name));
    expect(fieldsLike(fields, 'HOST').map(({ name }) => name)).toEqual([
      'hostname',
      'resource.host.name',
      'ghost',
    ]);
  });
});

describe('details', () => {
  const shown = (text: string) =>
    readableLines(text).map(({ tokens }) => tokens.map((token) => token.text).join(''));

  it('names each attribute as a search does', () => {
    const fields = [
      { name: 'attributes.level', scope: 'record', path: ['level'] },
      { name: 'user.id', scope: 'record', path: ['user', 'id'] },
      { name: 'resource.tags', scope: 'resource', path: ['tags'] },
    ];
    expect(entriesOf({ user: { id: 1 }, level: 'x', tags: [1] }, 'record', fields)).toEqual([
      { label: 'level', value: 'x', field: 'attributes.level' },
      { label: 'tags', value: [1], field: undefined },
      { label: 'user.id', value: 1, field: 'user.id' },
    ]);
  });

  it('indents JSON as JSON.stringify does', () => {
    fc.assert(
      fc.property(fc.jsonValue({ maxDepth: 3 }), (value) => {
        expect(shown(JSON.stringify([value], null, 1)).join('\n')).toBe(JSON.stringify([value], null, 2));
      }),
      { seed: 7, numRuns: 200 },
    );
  });

  it('keeps long numbers and the order of keys', () => {
    expect(shown('{"b":12345678901234567890,"1":1.50}')).toEqual([
      '{',
      '  "b": 12345678901234567890,',
      '  "1": 1.50',
      '}',
    ]);
  });

  it('marks the frames of a stack trace', () => {
    const lines = readableLines('[main] Error: no\n    at pay (pay.js:1:2)\r\nCaused by: x\n');
    expect(lines.map(({ tokens }) => tokens[0].kind)).toEqual([undefined, 'frame', undefined]);
  });
});

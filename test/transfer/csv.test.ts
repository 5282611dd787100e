import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { read } from './read.ts';

const sample = 'city,amount,id\nZürich,1234.5,00123\n"Málaga, ES",2.25,124\nOslo,17000,\n';
const semicolons = 'city;amount;id\nZürich;1234.5;00123\nMálaga, ES;2.25;124\nOslo;17000;\n';
const expected = [
  '{"city":"Zürich","amount":1234.5,"id":"00123"}',
  '{"city":"Málaga, ES","amount":2.25,"id":"124"}',
  '{"city":"Oslo","amount":17000.0}',
];
const column = async (cells: string[], options = {}) =>
  (await read(`a;b\n${cells.map((cell) => `x;${cell}\n`).join('')}`, options, 'n.csv')).texts.map((text) =>
    text.slice(13, -1),
  );

describe('a CSV file as people save it', () => {
  it.each([
    ['plain', sample],
    ['with a byte-order mark', `\ufeff${sample}`],
    ['in UTF-16', iconv.encode(sample, 'utf-16le', { addBOM: true })],
    ['in big-endian UTF-16 with no mark', iconv.encode(sample, 'utf-16be')],
    ['with CRLF', sample.replaceAll('\n', '\r\n')],
    ['with CR', sample.replaceAll('\n', '\r')],
    ['with no last line end', sample.trimEnd()],
    ['with semicolons', semicolons],
    ['with tabs', semicolons.replaceAll(';', '\t')],
    ['with spaces after the delimiters', semicolons.replaceAll(';', '; ')],
    ['with decimal commas', semicolons.replaceAll('.', ',')],
    [
      'with thousands points',
      semicolons.replace('1234.5', '1.234,5').replace('2.25', '2,25').replace('17000', '17.000'),
    ],
    ['with thousands commas', sample.replace('1234.5', '"1,234.5"').replace('17000', '"17,000"')],
    ['with sep=', `sep=;\n${semicolons}`],
    ['with a title', `Sales\n\n${sample}`],
    ['with a padded title and details', `Sales,,\nExported:,2024-01-05,\n,,\n${sample}`],
    ['with empty rows', `${sample.replace('\nOslo', '\n\n  \n,,\nOslo')},,\n`],
    ['with an empty last column', sample.replaceAll('\n', ',\n')],
    ['with its header twice', sample.replace('Oslo', 'city,amount,id\nOslo')],
  ])('is read %s', async (_, content) => {
    expect((await read(content)).texts).toEqual(expected);
  });

  it('is read in a code page once that is named', async () => {
    const content = iconv.encode(sample, 'windows-1252');
    await expect(read(content)).rejects.toThrow(/line 2: "Z\ufffdrich.*0xfc.*--encoding windows-1252/);
    expect((await read(content, { encoding: 'windows-1252' })).texts).toEqual(expected);
    expect((await read(sample, { encoding: 'windows-1252' })).warnings[0]).toContain('looks like UTF-8');
  });

  it('says which lines it took for a title', async () => {
    expect((await read(`Sales\n${sample}`)).warnings).toEqual([
      expect.stringMatching(/line 2: .*"Sales".*--header-line/),
    ]);
  });

  it('names repeated and empty columns apart', async () => {
    const { events } = await read(',a,a,a_2,__proto__\nv,w,x,y,z\n', {}, 'a.csv');
    expect(Object.keys(events[0])).toEqual(['column_1', 'a', 'a_3', 'a_2', '__proto__']);
  });

  it('counts the lines inside quotes, and takes a quote inside a field as it is', async () => {
    const { events, items } = await read('a,b\r\n"one\r\ntwo",x\r\n5" disk,y\r\n');
    expect(events.map(({ a }) => a)).toEqual(['one\r\ntwo', '5" disk']);
    expect(items.map(({ line }) => line)).toEqual([2, 4]);
  });

  it('gives back any text that a CSV writer wrote', async () => {
    const text = fc.string({ unit: fc.constantFrom(...'aé😀 ,;\t"\n\r\\\'') }).map((it) => `<${it}>`);
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.record({ a: text, b: text }), { minLength: 1 }),
        fc.constantFrom(',', ';', '\t'),
        async (rows, delimiter) => {
          const content = stringify(rows, { header: true, delimiter, quoted_match: /\r/ });
          expect((await read(content, { format: 'csv' })).events).toEqual(rows);
        },
      ),
      { seed: 4, numRuns: 150 },
    );
  });
});

describe('a CSV file that could be misread', () => {
  it.each([
    ['a,b\n1,2\n3,4,5\n', /line 3: .* has 3 fields, and the header has 2/],
    ['a,b\n1,2\n3\n', /line 3: .*--short-rows/],
    ['a,b\n1,"x\n2,"y\n3,z\n', /line 2: A field starts with a quote/],
    ['a,b\n1,2\n3,"x\n', /line 3: A field starts with a quote/],
    ['Oslo,1\nBern,2\n', /line 1: "1" looks like a value.*--columns/],
    ['a,b\nname,kg\nx,1\ny,2\n', /line 2: .*second header.*--header-line 2/],
    ['a,b\nx,1\nTotal,1\n', /line 3: .*--totals skip/],
    ['a;b\nx;7\ny;1.234\n', /line 3: "1.234" in "b" is ambiguous.*--decimal/],
    ['a,b\nx,"1,234"\n', /line 2: "1,234" in "b" is ambiguous/],
    ['a,b\nx,"1,2"\n', /line 2: "1,2" in "b" may be a number or a list/],
    ['a;b\nx;1.5\ny;2,5\n', /line 3: "2,5" in "b" has a decimal comma, and "1.5" on line 2 a point/],
  ])('is refused: %j', async (content, message) => {
    await expect(read(content, {}, 'a.csv')).rejects.toThrow(message);
  });

  it.each([
    ['a,b\n3\n', { shortRows: true }, [{ a: 3 }]],
    [
      'a,b\n1,2,3\n4,5\n6,7\n',
      { skipInvalid: true },
      [
        { a: 4, b: 5 },
        { a: 6, b: 7 },
      ],
    ],
    ['a\tb\n"x" y\t2\n', { quotes: false }, [{ a: '"x" y', b: 2 }]],
    ['a,,,d\nx,y,z,1\n', {}, [{ a: 'x', column_2: 'y', column_3: 'z', d: 1 }]],
    ['Oslo,1\n', { columns: ['city', 'n'] }, [{ city: 'Oslo', n: 1 }]],
    ['a,2024\nx,1\n', { headerLine: 1 }, [{ a: 'x', 2024: 1 }]],
    ['a,b\nx,1\nTotal,1\n', { totals: 'skip' }, [{ a: 'x', b: 1 }]],
    ['a;b\nx;1.234\n', { decimal: 'comma' }, [{ a: 'x', b: 1234 }]],
    ['a;b\nx;1.234\n', { decimal: 'point' }, [{ a: 'x', b: 1.234 }]],
    ['a;b\n1,5;1.234\n', {}, [{ a: 1.5, b: 1234 }]],
    ['a,b\nx,1.10\n', { text: ['b'] }, [{ a: 'x', b: '1.10' }]],
  ] as const)('is read once that is settled: %j with %j', async (content, options, events) => {
    expect((await read(content, options, 'a.csv')).events).toEqual(events);
  });
});

describe('a CSV column', () => {
  it.each([
    [['7', '00123']],
    [['7', '12345678901234567890']],
    [['7', '+4930123456']],
    [['1.5', '0.12345678901234567890123']],
    [['1.5', '1e999']],
    [['192.168.100.200', '10.100.200.123']],
    [['12e45', 'ab12f', '9c0de']],
  ])('stays text when a number would lose something: %j', async (cells) => {
    expect(await column(cells)).toEqual(cells.map((cell) => `"${cell}"`));
  });

  it('keeps 64-bit integers exact, and reads booleans and exponents', async () => {
    expect(await column(['9223372036854775807', '-9007199254740993'])).toEqual([
      '9223372036854775807',
      '-9007199254740993',
    ]);
    expect(await column(['1.234E+03', '１２．５'])).toEqual(['1.234E+03', '12.5']);
    expect(await column(['TRUE', 'false'])).toEqual(['true', 'false']);
    expect(await column(['1.5E+03', '.5', '0.30000000000000004'])).toEqual([
      '1.5E+03',
      '0.5',
      '0.30000000000000004',
    ]);
  });

  it('keeps the odd text among numbers, and says so', async () => {
    const { events, warnings } = await read('a,b\nx,1\ny,n/a\nz,#DIV/0!\n');
    expect(events.map(({ b }) => b)).toEqual([1, 'n/a', '#DIV/0!']);
    expect(warnings).toEqual([expect.stringContaining('line 3: "n/a" is not a number')]);
  });
});

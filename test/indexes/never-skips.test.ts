import fc from 'fast-check';
import { expect, it } from 'vitest';
import { openDuckDb, withConnection } from '../../shared/duckdb/open-duckdb.ts';
import { foldCharacter } from '../../shared/indexes/fold-character.ts';
import { idScanner } from '../../shared/indexes/id-keys.ts';
import { wordIndex } from '../../shared/indexes/index-kinds.ts';
import { KeyCensus } from '../../shared/indexes/key-census.ts';
import { FilterWriter, mayHold, pageStart } from '../../shared/indexes/paged-filter.ts';
import { isThorough } from '../support/thorough.ts';
import { MINUTE, readParquet } from '../upkeep/lake.ts';
import { QueriedLake, traceId } from './lake.ts';

/** Few enough to meet often, with those whose cases are irregular and those that patterns treat apart. */
const characters = fc.constantFrom(...'aabcAKkKiIİısSſßẞσςΣéÉжЖ漢😀𐐀𐐨ǅ0019-  \n"%_.|(\\');
const texts = fc.string({ unit: characters, minLength: 3, maxLength: 24, size: 'max' });

it("folds a character as it does every case that DuckDB's functions and patterns give it", async () => {
  const instance = await openDuckDb({ folders: [] });
  const pairs = await withConnection(instance, undefined, async (connection) => {
    const reader = await connection.runAndReadAll(`
      WITH every AS (SELECT chr(if(i < 55296, i, i + 2048)::INTEGER) c FROM range(1, 130000) t(i)),
        cased AS (SELECT c, lower(c) l, upper(c) u FROM every WHERE l <> c OR u <> c OR unicode(c) IN (912, 944)),
        letters AS (SELECT string_agg(c, '') letters FROM cased)
      SELECT unicode(c), unicode(unnest([l, u] || regexp_extract_all(letters, '(?i)' || c))) FROM cased, letters`);
    return reader.getRows() as number[][];
  }).finally(() => instance.closeSync());

  expect(pairs.length).toBeGreaterThan(10_000);
  expect(pairs.filter(([a, b]) => foldCharacter(a) !== foldCharacter(b))).toEqual([]);
});

it('has the keys of every part of every value, however the filter is laid out', () => {
  const values = fc.array(fc.oneof(texts, fc.uuid(), fc.string({ unit: 'binary' })), { minLength: 1 });
  const layouts = fc.record({
    pages: fc.integer({ min: 1, max: 9 }),
    hashes: fc.integer({ min: 1, max: 12 }),
    thinning: fc.nat(3),
  });
  const property = fc.property(values, layouts, fc.nat(40), fc.nat(40), (bodies, layout, start, length) => {
    const writer = new FilterWriter(layout);
    bodies.map((body) => Buffer.from(body)).forEach(wordIndex.scanner(writer, false));
    const filter = writer.finish();
    const parts = bodies.map((body) =>
      [...body]
        .slice(start % (body.length + 1))
        .slice(0, length)
        .join(''),
    );
    return parts
      .flatMap(wordIndex.keysOf)
      .every((key) => mayHold(filter, pageStart(key, filter.length), key));
  });
  fc.assert(property, { seed: 5, numRuns: isThorough ? 5000 : 200 });
});

it.each([10, 1000, 100_000])('counts %i keys to within a tenth', (count) => {
  const census = new KeyCensus();
  const ids = Buffer.from(Array.from({ length: 2 * count }, (_, index) => index % count).join(' '));
  idScanner(census)(ids);
  expect(Math.abs(census.countFrom(0) / count - 1)).toBeLessThan(0.1);
});

it('gives the rows that a scan of every file gives', async () => {
  const lake = new QueriedLake();
  const files = fc.sample(fc.array(texts, { minLength: 3, maxLength: 3 }), { seed: 1, numRuns: 8 });
  // Half get upkeep's indexes, and half have the writer's.
  await lake.logFiles(files.slice(0, 4));
  await lake.pass(5 * MINUTE);
  await lake.logFiles(files.slice(4));

  const quoted = (text: string) => `'${text.replaceAll("'", "''")}'`;
  const cases = fc.constantFrom(
    (text) => text,
    (text) => text.toLowerCase(),
    (text) => text.toUpperCase(),
  );
  const bodies = fc.constantFrom(...files.flat());
  const parts = fc
    .tuple(bodies, fc.nat(12), fc.integer({ min: 3, max: 12 }), cases)
    .map(([body, start, length, recase]) =>
      recase(
        [...body]
          .slice(start % (body.length - 2))
          .slice(0, length)
          .join(''),
      ),
    );
  const subjects = fc.constantFrom('body', 'lower(body)', 'upper(body)', "coalesce(body, '')");
  const escaped = parts.map((part) => part.replace(/[.|(\\]/g, '\\$&'));
  const patterns = fc
    .tuple(
      fc.constantFrom('(?i)', '(?i)', ''),
      escaped,
      escaped,
      fc.constantFrom(
        'AB',
        'A|B',
        'A(B)?',
        'Az*',
        'Az{0,2}',
        '(?:A|B)+',
        'A+',
        '(B){0}A',
        '\\bA',
        'A[xyz]?',
        '[^]xyz]?A',
        'A.*B',
      ),
    )
    .map(([flags, a, b, shape]) => flags + shape.replace(/[AB]/g, (name) => (name === 'A' ? a : b)));
  const tests = fc.oneof(
    fc
      .tuple(subjects, fc.constantFrom('LIKE', 'ILIKE'), parts)
      .map(([s, like, part]) => `${s} ${like} ${quoted(`%${part}%`)}`),
    parts.map((part) => `body ILIKE ${quoted(`%${part.replace(/[%_]/g, '!$&')}%`)} ESCAPE '!'`),
    fc
      .tuple(subjects, parts, fc.constantFrom('> 0', '= 1', '<> 0', '= 0', '< 2'))
      .map(([s, part, test]) => `strpos(${s}, ${quoted(part)}) ${test}`),
    fc.tuple(subjects, patterns).map(([s, pattern]) => `regexp_like(${s}, ${quoted(pattern)})`),
    fc.tuple(subjects, bodies, cases).map(([s, body, recase]) => `${s} = ${quoted(recase(body))}`),
    bodies.map((body) => `trace_id = '${traceId(body)}'`),
  );
  const joins = fc.constantFrom('A', 'A', 'A OR B', 'A AND B', '(A AND B) OR C', 'A AND NOT B');
  const conditions = fc.sample(
    fc
      .tuple(joins, tests, tests, tests)
      .map(([shape, A, B, C]) => shape.replace(/\b[ABC]\b/g, (name) => ({ A, B, C })[name])),
    { seed: 2, numRuns: isThorough ? 3000 : 300 },
  );

  // A condition in the select list prunes nothing, so one query tells which files each needs.
  const keyOfBody = new Map<unknown, string>();
  for (const { key } of await lake.files())
    for (const { body } of await readParquet(lake.store.objects.get(key).bytes)) keyOfBody.set(body, key);
  let [needed, skipped] = [0, 0];
  while (conditions.length > 0) {
    const some = conditions.splice(0, 100);
    const { rows } = await lake.query(`SELECT body, ${some.join(', ')} FROM logs`);
    for (const [index, condition] of some.entries()) {
      const matching = rows.filter((row) => row[index + 1]).map(([body]) => keyOfBody.get(body));
      const { fileSizes } = await lake.plan(`SELECT body FROM logs WHERE ${condition}`);
      expect(
        matching.filter((key) => !fileSizes.has(key)),
        condition,
      ).toEqual([]);
      needed += matching.length;
      skipped += files.length - fileSizes.size;
    }
  }
  expect(needed).toBeGreaterThan(150);
  expect(skipped).toBeGreaterThan(1000);
});

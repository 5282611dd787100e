import fc from 'fast-check';
import { expect, it } from 'vitest';
import { RequestError } from '../../shared/errors.ts';
import { literalsOf } from '../../shared/logql/conditions.ts';
import { parseLogQuery, parseLogql } from '../../shared/logql/parse.ts';
import { runStages } from '../../shared/logql/stage.ts';
import { compileRegexp } from '../../shared/promql/matchers.ts';
import { at, spelled } from './scene.ts';

/** The entry after a pipeline, in the stream `{app="shop"}`, or undefined when it was dropped. */
function run(pipeline: string, line: string) {
  const stream = new Map([['app', 'shop']]);
  const entry = {
    timeNs: BigInt(at(65, 120_000_000)),
    line,
    stream,
    metadata: new Map(),
    labels: new Map(stream),
  };
  return runStages(parseLogQuery(`{app="shop"} ${pipeline}`).stages, entry) ? entry : undefined;
}

it.each([
  ['| json', '{"a":{"b-c":1.50,"d":[1]},"9":true,"n":null,"app":"x"}', 'a_b_c=1.50,_9=true,app_extracted=x'],
  [
    '| json',
    '{"id":12345678901234567890,"id":2,"__proto__":"\\u00e9"}',
    'id=12345678901234567890,__proto__=é',
  ],
  ['| json | drop __error_details__', '{"a":1,', 'a=1,__error__=JSONParserErr'],
  ['| json | drop __error_details__', `${'{"a":'.repeat(10_000)}`, '__error__=JSONParserErr'],
  [
    '| json x="a[1].b", y=`["c d"]`, z, a',
    '{"a":[0,{"b":"v"}],"c d":{"e": 1}}',
    'x=v,y={"e": 1},z=,a=[0,{"b":"v"}]',
  ],
  ['| logfmt', 'a=1 b="x \\"y\\"" bare c= =bad d.e=é', 'a=1,b=x "y",d_e=é'],
  ['| logfmt --keep-empty', 'bare c=', 'bare=,c='],
  ['| logfmt --strict | drop __error_details__', 'a=1 b=="x" c=2', 'a=1,__error__=LogfmtParserErr'],
  ['| logfmt host, ip="fwd", none', 'host=h fwd=1.1.1.1 other=x', 'host=h,ip=1.1.1.1,none='],
  ['| regexp `(?P<verb>[A-Z]+) (\\S+) (?P<code>\\d+)`', '- GET /a 200', 'verb=GET,code=200'],
  ['| pattern `<ip> - <_> "<verb> <rest>`', '1.1.1.1 - me "GET /a b"', 'ip=1.1.1.1,verb=GET,rest=/a b"'],
  ['| pattern `at <place>`', 'look at this', ''],
  ['| unpack | line_format "{{__line__}}" | regexp "(?P<l>.*)"', '{"_entry":"hi","pod":"p"}', 'pod=p,l=hi'],
  ['| decolorize | logfmt', '\x1b[1;31ma=1\x1b[0m', 'a=1'],
  ['| logfmt | label_format c=a, b="{{.a}}{{.b}}"', 'a=1 b=2', 'b=12,c=1'],
  ['| logfmt | drop a, b="no", c=~"3|4"', 'a=1 b=2 c=3', 'b=2'],
  ['| logfmt | keep app, a, b="no"', 'a=1 b=2 c=3', 'a=1'],
  ['| logfmt | a > 1 | drop __error_details__', 'a=x', 'a=x,__error__=LabelFilterErr'],
  ['| logfmt | a = 1 or a = 2 and b = 3', 'a=1', 'a=1'],
  ['| logfmt | (a = 1 or a = 2), b = 3', 'a=1', undefined],
  ['| logfmt | a >= -1.5 b < 1h1s, c == 1MiB', 'a=-1.5 b=60m c=1024kib', 'a=-1.5,b=60m,c=1024kib'],
  ['|= ip("::1") != ip("10.0.0.1")', 'from [::1]:80 to 10.0.0.10:80', ''],
  ['|> "<_> done"', 'it is done now', undefined],
  ['|~ "^(a+)+$"', `${'a'.repeat(10_000)}!`, undefined],
])('%s', (pipeline, line, labels) => {
  const entry = run(pipeline, line);
  entry?.labels.delete('app');
  expect(entry && spelled(Object.fromEntries(entry.labels))).toBe(labels);
});

const LINE = 'n=7 f=2.5 s="Hello big World" d=1m30s json="{\\"a\\":[{\\"b\\":1},{\\"b\\":2}]}"';

it.each([
  ['{{.n}} {{ .missing }}{{/* note */}} {{- " " -}} {{$.app}}', '7  shop'],
  [
    '{{.s | lower | replace " " "-" | trunc 9}} {{substr 6 9 .s | title}} {{trunc -2 .s}}',
    'hello-big Big ld',
  ],
  [
    '{{Replace .s "l" "L" 2}} {{TrimRight .s "dl"}} {{trimPrefix "He" .s}}',
    'HeLLo big World Hello big Wor llo big World',
  ],
  ['{{if and (gt (int .n) 5) (contains "big" .s)}}a{{else}}b{{end}}', 'a'],
  ['{{if eq .n "1" "2"}}a{{else if not .missing}}b{{else}}c{{end}}', 'b'],
  ['{{with .missing}}a{{else}}{{default "-" .missing}}{{end}}{{with .n}}{{.}}{{end}}', '-7'],
  ['{{range $i, $e := (fromJson .json).a}}{{$i}}:{{$e.b}}{{.b}} {{end}}', '0:11 1:22 '],
  [
    '{{$x := add .n 1 2}}{{div $x 4}} {{mulf .f 3}} {{round 1.256 2}} {{duration .d}} {{bytes "1 kB"}}',
    '2 7.5 1.26 90 1000',
  ],
  ['{{printf "%-4s|%5.2f|%03d|%q|%.2s%%" .n .f .n .n .s}}', '7   | 2.50|007|"7"|He%'],
  ['{{alignLeft 3 .s}}|{{alignRight 3 .n}}|{{repeat 2 .n}}|{{len .s}}|{{count "l+" .s}}', 'Hel|  7|77|15|2'],
  [
    '{{regexReplaceAll "(o) ?" .s "<$1>"}} {{regexReplaceAllLiteral "l*" "all" "$1"}}',
    'Hell<o>big W<o>rld $1a$1',
  ],
  ['{{b64enc "é" | b64dec}} {{urlencode "a b&"}} {{urldecode "a+%26"}}', 'é a+b%26 a &'],
  ['{{__timestamp__}}', '2026-03-01 12:01:05.12 +0000 UTC'],
  [
    '{{__timestamp__ | date "Mon Jan _2 2006-01-02T15:04:05.000Z07:00 3PM"}}',
    'Sun Mar  1 2026-03-01T12:01:05.120Z 12PM',
  ],
  [
    '{{toDate "2006-01-02" "1970-01-02" | unixEpoch}} {{unixToTime "1700000000123" | unixEpochMillis}}',
    '86400 1700000000123',
  ],
])('the template %s', (template, text) => {
  expect(run(`| logfmt | line_format \`${template}\``, LINE).line).toBe(text);
});

it.each([
  '{{div 1 0}}',
  '{{repeat 999999999 .s}}',
  '{{printf "%999999999s" .s}}',
  '{{duration .s}}',
  '{{.s.x}}',
  `${'{{range $}}'.repeat(40)}${'{{end}}'.repeat(40)}`,
])('the template %s leaves the line, with an error', (template) => {
  const { line, labels } = run(`| logfmt | line_format \`${template}\``, LINE);
  expect([line, labels.get('__error__')]).toEqual([LINE, 'TemplateFormatErr']);
});

it.each([
  ['{a="b"} | line_format "{{nope .a}}"', '"nope" is not supported'],
  ['{a="b"} | line_format "{{if .a}}"', 'lacks an {{end}}'],
  ['{a="b"} | line_format "{{.a"', 'not closed'],
  ['{a="b"} | line_format "{{replace .a}}"', 'needs 3 argument'],
  ['{a="b"} | label_format a=b, a=c', 'only once'],
  ['{a="b"} | regexp "(a)"', 'named group'],
  ['{a="b"} | pattern "<a><b>"', 'no text between'],
  ['{a="b"} | json a="b..c"', 'not a path'],
  ['{a="b"} |= ip("1.1.1.1/40")', 'CIDR'],
  ['{a=~"("}', 'not valid RE2'],
  ['sum_over_time({a="b"}[1m])', 'needs unwrap'],
  ['count_over_time({a="b"} | unwrap x [1m])', 'takes no unwrap'],
  ['rate({a="b"}[1m]) by (a)', 'no by or without'],
  ['rate({a="b"}[100y])', 'out of range'],
  ['{a="b"} + 1', 'count_over_time'],
  ['approx_topk(1, vector(1))', 'approx_topk() is not supported'],
])('%s is refused', (query, message) => {
  expect(() => parseLogql(query)).toThrow(message);
});

it('any jumble of syntax is a query or a 400', () => {
  const words =
    '| json logfmt unwrap drop keep line_format a = != =~ > |= or and , ( ) 1 1s 1kb "x" "{{" ip - [1m] #'.split(
      ' ',
    );
  const jumble = fc.array(fc.constantFrom(...words), { maxLength: 6 });
  const property = fc.property(jumble, fc.boolean(), (parts, isMetric) => {
    const query = `{a="b"} | ${parts.join(' ')}`;
    try {
      parseLogql(isMetric ? `rate(${query} [1m])` : query);
    } catch (error) {
      expect(error).toBeInstanceOf(RequestError);
    }
  });
  fc.assert(property, { seed: 6, numRuns: 1000 });
});

it('a regular expression that is taken for a list of texts matches just those', () => {
  const text = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 5 });
  const property = fc.property(
    text('a', '|', '(', ')', '\\', '.', '\\|'),
    text('a', '|', '.', '\\'),
    (pattern, value) => {
      const literals = literalsOf(pattern);
      fc.pre(literals !== undefined);
      for (const each of [value, ...literals])
        expect(compileRegexp(pattern).testExact(each)).toBe(literals.includes(each));
    },
  );
  fc.assert(property, { seed: 6, numRuns: 500 });
});

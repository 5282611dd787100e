import { checkLength, floatOf, integerOf, type TemplateValue, textOf } from './template-values.ts';

const VERB = /%([-+0 #]*)(\d*)(?:\.(\d*))?(.)/gs;

/** Go's `printf`, with the verbs `s`, `v`, `q`, `d`, `x`, `f` and `t`. Another is marked in the text, as in Go. */
export function printf(format: string, args: readonly TemplateValue[]): string {
  let next = 0;
  let length = 0;
  return format.replace(
    VERB,
    (_, flags: string, width: string, precision: string | undefined, verb: string) => {
      if (verb === '%') return '%';
      if (next >= args.length) return `%!${verb}(MISSING)`;
      const text = spell(verb, args[next++], precision === undefined ? undefined : Number(precision));
      const signed = flags.includes('+') && 'df'.includes(verb) && !text.startsWith('-') ? `+${text}` : text;
      const missing = Math.max(0, Number(width) - [...signed].length);
      length += signed.length + missing;
      checkLength(length);
      if (flags.includes('-')) return signed + ' '.repeat(missing);
      return flags.includes('0')
        ? signed.replace(/^[+-]?/, `$&${'0'.repeat(missing)}`)
        : ' '.repeat(missing) + signed;
    },
  );
}

function spell(verb: string, value: TemplateValue, precision: number | undefined): string {
  if ('svt'.includes(verb)) return [...textOf(value)].slice(0, precision).join('');
  if (verb === 'q') return JSON.stringify(textOf(value));
  if (verb === 'd') return String(integerOf(value));
  if (verb === 'f') return floatOf(value).toFixed(Math.min(precision ?? 6, 100));
  if (verb !== 'x') return `%!${verb}(${textOf(value)})`;
  return typeof value === 'string' ? Buffer.from(value).toString('hex') : integerOf(value).toString(16);
}
